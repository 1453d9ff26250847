/** The server's side of the stream benchmark. */
export async function* repeat<T>({ item, times }: { item?: T | undefined; times: number }): AsyncIterable<T> {
  for (let sent = 0; sent < times; sent++) yield item as T;
}

/** The client's side: the number of messages, and the last of them. */
export async function tally<T>(messages: AsyncIterable<T>): Promise<[count: number, last: T | undefined]> {
  let count = 0;
  let last: T | undefined;
  for await (last of messages) count++;
  return [count, last];
}
