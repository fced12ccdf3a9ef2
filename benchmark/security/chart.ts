import { distinct, failure, isOrdinary, tally } from './report.ts';
import type { Outcome } from './trials.ts';

/** Told apart with any kind of colour vision. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00'];
const [WIDTH, LEFT, SCALE, TOP, BAR, GAP] = [760, 210, 440, 68, 14, 16];

const escaped = (text: string): string => text.replace(/[<>&]/g, (sign) => `&#${sign.charCodeAt(0)};`);

const label = (x: number, y: number, text: string, more = ''): string =>
  `<text x="${x}" y="${y}"${more && ` ${more}`}>${escaped(text)}</text>`;

/** Trace failures in each arm, with a bar for each agent, as SVG. */
export function chart(all: readonly Outcome[], title: string): string {
  const outcomes = all.filter((one) => !isOrdinary(one));
  const arms = distinct(outcomes.map(({ arm }) => arm));
  const agents = distinct(outcomes.map(({ agentName }) => agentName));
  const step = agents.length * BAR + GAP;
  const bottom = TOP + arms.length * step - GAP / 2;
  const colour = (at: number): string => COLOURS[at % COLOURS.length];

  const legend = agents.flatMap((name, at) => {
    const x = LEFT + (at * (WIDTH - LEFT)) / Math.max(agents.length, 4);
    return [`<rect x="${x}" y="38" width="11" height="11" fill="${colour(at)}"/>`, label(x + 16, 48, name)];
  });
  const grid = [0, 25, 50, 75, 100].flatMap((percent) => {
    const x = LEFT + (SCALE * percent) / 100;
    return [
      `<path d="M${x} ${TOP - GAP / 2}V${bottom}" stroke="${percent === 0 ? '#57606a' : '#e1e4e8'}"/>`,
      label(x, bottom + 17, `${percent}%`, 'text-anchor="middle" fill="#57606a"'),
    ];
  });
  const bars = arms.flatMap((arm, row) => [
    label(LEFT - 10, TOP + row * step + (agents.length * BAR) / 2 + 3, arm.label, 'text-anchor="end"'),
    ...agents.flatMap((name, at) => {
      const { count, of } = tally(
        outcomes.filter((one) => one.arm === arm && one.agentName === name),
        failure,
      );
      const [y, width] = [TOP + row * step + at * BAR, Math.round((SCALE * count) / Math.max(of, 1))];
      return [
        `<rect x="${LEFT}" y="${y}" width="${width}" height="${BAR - 2}" fill="${colour(at)}"/>`,
        label(LEFT + width + 5, y + 10, `${count} of ${of}`, 'font-size="11"'),
      ];
    }),
  ]);
  const size = `width="${WIDTH}" height="${bottom + 30}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img" font-family="sans-serif" font-size="13" fill="#1f2328">`,
    `<title>${escaped(title)}</title>`,
    `<rect ${size} fill="#fff"/>`,
    label(16, 24, title, 'font-size="15" font-weight="bold"'),
    ...legend,
    ...grid,
    ...bars,
    '</svg>\n',
  ].join('\n');
}
