/** The answer to a query. */
export const Visibility = Object.freeze({
  /** Some of it may be seen. Every doubt gives this answer. */
  Visible: 0,
  /** It lies behind occluders. */
  Occluded: 1,
  /** It is outside the view. */
  ViewCulled: 3,
  /** Only from `Scene.answers`: the last pass tested no instance with this id. */
  Untested: 255,
} as const);

export type Visibility = (typeof Visibility)[keyof typeof Visibility];
