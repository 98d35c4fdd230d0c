/** A map of bounded size, which makes room by dropping what was set longest ago. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  constructor(
    private readonly most: number,
    private readonly dropped?: (value: Value) => void,
  ) {
    super();
  }

  override set(key: Key, value: Value): this {
    this.delete(key);
    const [oldest] = this;
    if (oldest && this.size >= this.most) {
      this.delete(oldest[0]);
      this.dropped?.(oldest[1]);
    }
    return super.set(key, value);
  }
}
