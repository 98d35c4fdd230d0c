import { rangeChart, sizeChart, type Chart } from '../../src/sim/chart';
import type { RangeRow, SizeRow } from '../../src/sim/sweep';
import { RANGE_COLUMNS, SIZE_COLUMNS, type Column } from '../../src/sim/sweep-columns';
import { notice } from '../components/notice.svelte';
import { Background } from '../simulator/background.svelte';

export const SUBJECTS = ['Size', 'Mobility'] as const;

interface Findings {
  chart: Chart;
  rows: object[];
  header: string[];
  cells: (string | number | null)[][];
  total: number;
}

const numbers = (text: string) =>
  text
    .split(/[\s,;]+/)
    .filter(Boolean)
    .map(Number);

/** What is being compared, and what has been measured so far. */
export class Comparison {
  readonly background = new Background();
  subject = $state<(typeof SUBJECTS)[number]>('Size');
  bySize = $state({
    algorithms: ['chang-roberts', 'hirschberg-sinclair'],
    sizes: '4, 8, 16, 32, 64, 128',
    order: 'worst',
    initiators: 'all',
  });
  byRange = $state({
    algorithms: ['topology-aware', 'cel'],
    ranges: '40, 80, 120, 160, 200',
    model: 'random-waypoint',
    nodes: 20,
    seconds: 30,
  });
  findings = $state.raw<Findings | null>(null);

  run(): void {
    void notice.attempt(() => {
      if (this.subject === 'Size') {
        const { sizes, order, initiators, algorithms } = $state.snapshot(this.bySize);
        const sweep = {
          algorithms,
          sizes: numbers(sizes),
          orders: [order],
          initiators: [initiators],
        };
        return this.background.run('sizes', sweep, this.#gather<SizeRow>(SIZE_COLUMNS, sizeChart));
      }
      const { ranges, ...rest } = $state.snapshot(this.byRange);
      return this.background.run(
        'ranges',
        { ...rest, ranges: numbers(ranges) },
        this.#gather<RangeRow>(RANGE_COLUMNS, rangeChart),
      );
    });
  }

  #gather<Row extends object>(columns: Column<Row>[], chart: (rows: Row[]) => Chart) {
    const rows: Row[] = [];
    return ({ row, total }: { row: Row; total: number }) => {
      rows.push(row);
      const cells = rows.map((one) => columns.map(([, cell]) => cell(one)));
      this.findings = {
        chart: chart(rows),
        rows,
        total,
        header: columns.map(([title]) => title),
        cells,
      };
    };
  }
}
