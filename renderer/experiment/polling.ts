/** Asks at once, and then again this long after each answer, until the returned function is called. */
export function poll<Answer>(
  gapMs: number,
  ask: () => Promise<Answer>,
  answered: (answer: Answer) => void,
  failed: (error: unknown) => void = () => undefined,
): () => void {
  let timer: number | undefined;
  let isActive = true;
  const round = () =>
    void ask()
      .then((answer) => isActive && answered(answer))
      .catch((error: unknown) => isActive && failed(error))
      .finally(() => isActive && (timer = window.setTimeout(round, gapMs)));
  round();
  return () => {
    isActive = false;
    clearTimeout(timer);
  };
}
