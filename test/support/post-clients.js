// Concurrent HTTP clients, run as a process inside a test LAN: `node post-clients.js ROUNDS URL...`.
// Each prints a line for every answer, and repeats a request that got none on another node.
const [rounds, ...urls] = process.argv.slice(2);
const CLIENTS = 6;
const deadline = Date.now() + 90_000;

async function insist(client, path, body) {
  for (let attempt = 0; attempt < 200 && Date.now() < deadline; attempt++) {
    try {
      const url = new URL(path, urls[(client + attempt) % urls.length]);
      const response = await fetch(url, {
        method: 'POST',
        body: JSON.stringify(body),
        signal: AbortSignal.timeout(25_000),
      });
      if (response.ok)
        return console.log(
          JSON.stringify({
            path,
            client,
            answer: response.status === 204 ? null : await response.json(),
          }),
        );
    } catch {
      // That node is dead; the next one gets the same requestId.
    }
  }
  throw new Error(`no node answered ${JSON.stringify(body)}`);
}

await Promise.all(
  Array.from({ length: CLIENTS }, async (_, client) => {
    for (let round = 0; round < Number(rounds); round++) {
      const [to, text] = [`client-${client}`, `${client}.${round}`];
      await insist(client, '/posts', { from: 'test', to, text, requestId: text });
      await insist(client, '/board', { text, requestId: text });
      if (round % 2) await insist(client, '/posts/receive', { to, requestId: text });
    }
  }),
);
