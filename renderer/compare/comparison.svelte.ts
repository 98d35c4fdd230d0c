import { rangeChart, sizeChart, type Chart } from '../../src/sweeps/chart';
import { RANGE_COLUMNS, SIZE_COLUMNS, type Column } from '../../src/sweeps/columns';
import type { RangeRow, SizeRow } from '../../src/sweeps/sweep';
import type { Lab } from '../bridge/lab.svelte';
import { notice } from '../components/notice.svelte';
import { Background } from '../work/background.svelte';
import type { Library } from '../work/library';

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
  readonly background: Background;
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

  constructor(
    lab: Lab,
    private readonly library: Library,
  ) {
    this.background = new Background(lab);
  }

  /** The labels of the algorithms that suit the subject. Only running a draft would tell. */
  get offered(): string[] {
    const { library, subject } = this;
    return library.labels.filter(
      (label) => subject === 'Size' || (library.traitsOf(label)?.overlay ?? 'any') === 'any',
    );
  }

  get form() {
    return this.subject === 'Size' ? this.bySize : this.byRange;
  }

  run(): void {
    void notice.attempt(async () => {
      const chosen = this.form.algorithms.filter((label) => this.offered.includes(label));
      const algorithms = await Promise.all(chosen.map((label) => this.library.referenceTo(label)));
      if (this.subject === 'Size') {
        const { sizes, order, initiators } = $state.snapshot(this.bySize);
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
        { ...rest, algorithms, ranges: numbers(ranges) },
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
