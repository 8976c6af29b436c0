/** A stretch of the arcs that some of a state's children must not reach: a leaf, or the two stretches that it is cut into. */
export interface Stretch {
  begin: number;
  end: number;
  halves?: [Stretch, Stretch];
}

/** An arc, by its place among those, and a child that is barred from it. */
export type Bar = [place: number, child: number];

/**
 * Cuts the places `[0, size)` into a tree with the fewest arcs, as far as halving finds it. A child backs off to each
 * largest stretch in which it has no bar, and gets copies of the other arcs of a leaf in which it has one. So a cut costs
 * `stateCost` arcs for its states, and saves copies. `bars` must be in order of place, and cover every place.
 *
 * With six arcs, and children barred from a and from e:
 *
 *     [a b c d e f]        the first child gets a copy of b, and backs off to [c d e f]
 *     [a b] [c d e f]      the second gets one of f, and backs off to [a b] and [c d]
 *           [c d] [e f]
 *
 * O(B log B) for B bars.
 */
export function splitTree(size: number, bars: Bar[], stateCost: number): Stretch {
  const numChildren = (some: Bar[]): number => new Set(some.map(([, child]) => child)).size;
  const plan = (
    begin: number,
    end: number,
    own: Bar[],
  ): { stretch: Stretch; cost: number; children: number } => {
    const children = numChildren(own);
    const leaf = { stretch: { begin, end }, cost: children * (end - begin) - own.length, children };
    if (leaf.cost <= stateCost) return leaf;
    // Halving the bars, and not the places, leaves the arcs that many are barred from near the top.
    const middle = Math.max(own[own.length >> 1][0], begin + 1);
    const cut = own.findIndex(([place]) => place >= middle);
    const [left, right] = [plan(begin, middle, own.slice(0, cut)), plan(middle, end, own.slice(cut))];
    const numBackOffs = 2 * children - left.children - right.children;
    const cost = stateCost + BACK_OFF_COST * numBackOffs + left.cost + right.cost;
    return cost < leaf.cost
      ? { stretch: { begin, end, halves: [left.stretch, right.stretch] }, cost, children }
      : leaf;
  };
  return plan(0, size, bars).stretch;
}

/** As a share of a copied arc, which in a speech graph brings the first phones of its word with it. */
const BACK_OFF_COST = 0.3;
