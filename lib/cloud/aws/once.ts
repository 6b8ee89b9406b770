/** Loads at the first call. */
export function once<Adapter>(load: () => Promise<Adapter>): () => Promise<Adapter> {
  let adapter: Promise<Adapter> | undefined;
  return () => {
    adapter ??= load();
    return adapter;
  };
}
