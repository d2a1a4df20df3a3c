// An oracle that shares nothing with the solver: no closed forms, no pruning, only bisection and all subsets.

export function bisect(holds, good, bad) {
  let [yes, no] = [good, bad];
  for (let step = 0; step < 52; step++) {
    const middle = (yes + no) / 2;
    if (holds(middle)) yes = middle;
    else no = middle;
  }
  return yes;
}

/** Where a concave function peaks on [low, high], by golden section. */
export function peak(f, low, high) {
  let [a, b] = [low, high];
  for (let step = 0; step < 70; step++) {
    const cut = (b - a) * 0.381966;
    if (f(a + cut) < f(b - cut)) a += cut;
    else b -= cut;
  }
  return (a + b) / 2;
}

/** How sensor i extends a prefix at lifetime t if it must stand in [low, high]. */
function extender(instance, i, t, low, high) {
  const { alpha, senseCost = 1, length = 1 } = instance;
  const { x, battery, radius } = instance.sensors[i];
  const a = instance.moveCost;
  const spare = battery - (radius === undefined ? 0 : t * senseCost * radius ** alpha);
  const range = a === 'static' ? 0 : a === 0 ? length : spare / a;
  const [from, to] = [Math.max(low, x - range), Math.min(high, x + range)];
  if (spare < 0 || from > to) return (z) => z;
  const left = (y) => Math.max(0, battery - (a === 'static' ? 0 : a * Math.abs(y - x)));
  const r = (y) => radius ?? (left(y) / (t * senseCost)) ** (1 / alpha);
  const best = (f) => [from, to, peak(f, from, to)].reduce((p, q) => (f(q) > f(p) ? q : p));
  const leftmost = best((y) => r(y) - y);
  const rightmost = best((y) => y + r(y));
  return (z) => {
    const holds = (y) => y - r(y) <= z + 1e-15 * length;
    if (!holds(leftmost)) return z;
    const y = holds(rightmost) ? rightmost : bisect(holds, leftmost, rightmost);
    return Math.max(z, y + r(y));
  };
}

function coversInOrder(instance, t, order, slack) {
  const { length = 1, moveCost: a, sensors } = instance;
  const range = (i) => (a === 'static' ? 0 : a === 0 ? length : sensors[i].battery / a);
  let z = 0;
  for (const [k, i] of order.entries()) {
    const low = Math.max(0, ...order.slice(0, k + 1).map((j) => sensors[j].x - range(j)));
    const high = Math.min(length, ...order.slice(k).map((j) => sensors[j].x + range(j)));
    if (low > high + 1e-15 * length) return false;
    z = extender(instance, i, t, Math.min(low, high), high)(z);
  }
  return z >= length * (1 - slack);
}

/** Whether any deployment lasts t. The cover may end `slack` barrier lengths short, for rounding. */
export function bruteDecide(instance, t, slack = 1e-15) {
  const { sensors, length = 1, order = 'free' } = instance;
  if (order === 'given') return coversInOrder(instance, t, [...sensors.keys()], slack);
  const extend = sensors.map((_, i) => extender(instance, i, t, 0, length));
  const prefix = new Float64Array(2 ** sensors.length);
  for (let set = 1; set < prefix.length; set++) {
    for (let i = 0; i < sensors.length; i++) {
      if (set & (1 << i)) prefix[set] = Math.max(prefix[set], extend[i](prefix[set ^ (1 << i)]));
    }
  }
  return prefix[prefix.length - 1] >= length * (1 - slack);
}
