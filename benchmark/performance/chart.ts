import type { Sample } from './measure.ts';
import { ARM_NAMES, figure, median } from './report.ts';
import type { Samples } from './stages.ts';

const TITLES = {
  get: 'Get one record',
  update: 'Guarded update',
  denial: 'Denial',
  search: 'Search, 100 records',
};
const WIDTH = 760;
const BAR_X = 150;
const BAR_WIDTH = 160;
const ROW = 22;

const STYLE = `text { font: 13px system-ui, sans-serif; fill: #1f2328 } .title { font-weight: 600 }
.bar { fill: #afb8c1 } .obpe { fill: #0969da } line { stroke: #1f2328 }`;

/** One workload's arms, on a scale of their own that starts at zero. */
function panel(title: string, arms: Record<string, Sample[]>): string[] {
  const rates = Object.entries(arms)
    .filter(([arm]) => arm !== 'envoy')
    .map(([arm, samples]) => [arm, samples.map(({ rate }) => rate)] as const);
  const most = Math.max(...rates.flatMap(([, values]) => values));
  const x = (rate: number): number => BAR_X + Math.round((rate / most) * BAR_WIDTH);
  return [
    `<text class="title" x="20">${title}</text>`,
    ...rates.flatMap(([arm, values], index) => {
      const y = (index + 1) * ROW;
      const [least, greatest] = [x(Math.min(...values)), x(Math.max(...values))];
      return [
        `<text x="20" y="${y}">${ARM_NAMES[arm]}</text>`,
        `<rect class="bar${arm === 'obpe' ? ' obpe' : ''}" x="${BAR_X}" y="${y - 12}" width="${x(median(values)) - BAR_X}" height="15"/>`,
        `<line x1="${least}" x2="${greatest}" y1="${y - 4.5}" y2="${y - 4.5}"/>`,
        `<text x="${greatest + 6}" y="${y}">${figure(median(values))}</text>`,
      ];
    }),
  ];
}

/** Throughput by workload and arm, as SVG. */
export function chart(closed: Samples): string {
  const order = ['denial', 'update', 'get', 'search'];
  const height = 280;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${height}" width="${WIDTH}" role="img">`,
    '<title>Calls a second through Envoy, by workload and processor</title>',
    `<style>${STYLE}</style>`,
    `<rect width="${WIDTH}" height="${height}" rx="6" fill="#fff"/>`,
    '<text x="20" y="28">Calls a second through Envoy; more is better. A bar is the median, and its line the range of the rounds.</text>',
    ...order.flatMap((name, index) => [
      `<g transform="translate(${((index % 2) * WIDTH) / 2} ${index < 2 ? 68 : 160})">`,
      ...panel(TITLES[name], closed[name]),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
