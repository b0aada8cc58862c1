/**
 * Copies of world matrices, to tell which objects have moved. Comparing is bound by cache misses, so the copies lie
 * side by side, mostly in the order in which they are read.
 */
export class MatrixPool {
  #numbers = new Float64Array(16 * 256);
  #length = 0;
  readonly #vacant: number[] = [];

  /** Returns the place of a copy, which may still hold another object's matrix. */
  allocate(): number {
    const vacant = this.#vacant.pop();
    if (vacant !== undefined) return vacant;
    if (this.#length === this.#numbers.length) {
      const larger = new Float64Array(2 * this.#length);
      larger.set(this.#numbers);
      this.#numbers = larger;
    }
    this.#length += 16;
    return this.#length - 16;
  }

  free(place: number): void {
    this.#vacant.push(place);
  }

  /** Brings a copy up to date, and returns whether it differed. */
  update(place: number, matrix: number[]): boolean {
    const numbers = this.#numbers;
    let i = 0;
    while (i < 16 && matrix[i] === numbers[place + i]) i++;
    if (i === 16) return false;
    for (; i < 16; i++) numbers[place + i] = matrix[i];
    return true;
  }
}
