// The body of a Bokeh labelling policy: every k-th label, with the smallest k that leaves room.
// It counts back from the end, so that a plus group or the latest year is always labelled.
const all = [...indices].reverse();
for (const step of [1, 2, 3, 5, 10, 20, 50, 1000]) {
  const kept = all.filter((_, at) => at % step === 0);
  if (kept.every((index, at) => at === 0 || distance(index, kept[at - 1]) >= room)) return kept;
}
return [];
