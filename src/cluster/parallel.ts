/** Works through every item, so many at a time. One failure does not stop the rest; the first is thrown at the end. */
export async function inParallel<T>(
  items: Iterable<T>,
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const queue = [...items].values();
  const failures: Error[] = [];
  const worker = async (): Promise<void> => {
    for (const item of queue) await work(item).catch((error: Error) => failures.push(error));
  };
  await Promise.all(Array.from({ length: width }, worker));
  const [first] = failures;
  if (first !== undefined) throw first;
}
