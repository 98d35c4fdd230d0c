import { CONTENDERS, RINGLEADER } from './contenders.js';
import { figure, median } from './samples.js';

function summary(values) {
  if (values.length <= 1) return values.map(figure).join('');
  return `${figure(median(values))} (${figure(Math.max(...values))})`;
}

/** `met` is undefined where a side of the comparison was not measured. */
function judge({ quantity, target }, samples) {
  const ours = samples.of(quantity, RINGLEADER);
  if ('limit' in target) {
    const met = ours.length > 0 ? Math.max(...ours) <= target.limit : undefined;
    return { wanted: target.limit === 0 ? 'none' : `worst ≤ ${figure(target.limit)}`, met };
  }

  const { most = Infinity, least = 0, contender } = target;
  const bound = most < Infinity ? `≤ ${most}` : `≥ ${least}`;
  const wanted = `${bound} × ${contender.label ?? contender.name}`;
  const theirs = samples.of(target.quantity ?? quantity, contender);
  if (ours.length === 0 || theirs.length === 0) return { wanted };
  const ratio = median(ours) / median(theirs);
  // Against a baseline of its own that never ended, Ringleader would have a ratio of 0.
  const ownBaselineEnded = contender.name !== RINGLEADER.name || median(theirs) < Infinity;
  return {
    wanted: CONTENDERS.includes(contender) ? wanted : `${wanted} (${figure(median(theirs))})`,
    ratio,
    met: least <= ratio && ratio <= most && Math.max(...ours) < Infinity && ownBaselineEnded,
  };
}

/** The measures as a Markdown table, and whether any missed its target. */
export function tabulate(measures, { contenders, samples }, failedExperiments) {
  const judged = measures.map((measure) => {
    const { wanted, ratio, met } = judge(measure, samples);
    const failed = measure.experiments.some((name) => failedExperiments.includes(name));
    const verdict = met === undefined ? 'not judged' : met ? 'met' : '**missed**';
    const cells = [
      measure.title,
      ...contenders.map((contender) => summary(samples.of(measure.quantity, contender))),
      ratio?.toFixed(2) ?? '',
      wanted,
      failed ? '**failed to run**' : verdict,
    ];
    return { cells, missed: failed || met === false };
  });

  const header = ['Measure', ...contenders.map(({ name }) => name), 'Ratio', 'Target', 'Verdict'];
  const rows = [header, ...judged.map(({ cells }) => cells)];
  const widths = header.map((_, at) => Math.max(...rows.map((row) => row[at].length)));
  const rule = widths.map((width) => '-'.repeat(width));
  const table = rows
    .toSpliced(1, 0, rule)
    .map((row) => `| ${row.map((cell, at) => cell.padEnd(widths[at])).join(' | ')} |`)
    .join('\n');
  return { table, missed: judged.some(({ missed }) => missed) };
}
