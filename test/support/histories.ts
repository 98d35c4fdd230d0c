/** The value after an operation, and its result. */
export function execute(operation, old) {
  const { type, value, from, to } = operation;
  if (type === 'get') return [old, old];
  if (type === 'cas') return old === from ? [to, true] : [old, false];
  return [type === 'put' ? value : `${old ?? ''}${value}`, null];
}

/** Clients of one true copy of a key. A share of the answers is `lost`, and a share of the reads is `wrong`. */
export function randomHistory(random, { clients, operations, types, values, lost = 0, wrong = 0 }) {
  const history = [];
  const pick = (items) => items[random.integer(0, items.length - 1)];
  const held = [null];
  const open = new Map();
  for (let now = 0; history.length < operations || open.size > 0; now++) {
    const client = random.integer(1, clients);
    const operation = open.get(client);
    if (!operation) {
      if (history.length === operations) continue;
      const [type, fresh] = [random.pick(types), values ? pick(values) : `v${history.length}.`];
      const fields = {
        put: { value: fresh },
        append: { value: `${fresh}` },
        cas: { from: held.at(-1), to: fresh },
      };
      history.push({ type, key: 'x', client, calledAt: now, ...fields[type] });
      open.set(client, history.at(-1));
    } else if (random.chance(lost)) {
      delete operation.result;
      open.delete(client);
    } else if (!('result' in operation)) {
      const [next, result] = execute(operation, random.chance(wrong) ? pick(held) : held.at(-1));
      held.push(next);
      operation.result = result;
    } else {
      operation.returnedAt = now;
      open.delete(client);
    }
  }
  return history;
}
