/** A map with a size limit. When it is full, it evicts the least recently set entry. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(
    private readonly capacity: number,
    private readonly onEvict?: (value: Value) => void,
  ) {
    super();
  }

  override set(key: Key, value: Value): this {
    this.delete(key);
    const [oldest] = this;
    if (oldest && this.size >= this.capacity) {
      this.delete(oldest[0]);
      this.onEvict?.(oldest[1]);
    }
    return super.set(key, value);
  }
}
