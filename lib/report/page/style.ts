/** Each colour on a light page and on a dark one. Pictures are drawn in the first, which is also their key. */
const PALETTE = {
  ink: ['#16233a', '#e6ecf5'],
  muted: ['#5a687e', '#9aa8bd'],
  line: ['#e3e8ef', '#2a3547'],
  faint: ['#f2f5f9', '#0d131d'],
  paper: ['#ffffff', '#161e2c'],
  ground: ['#f7f9fc', '#111925'],
  idle: ['#94a1b5', '#6b7a92'],
  spare: ['#d9e0ea', '#35425a'],
  blue: ['#2563d9', '#6ea3ff'],
  paleBlue: ['#c5d9fb', '#27467a'],
  midBlue: ['#7aa7f5', '#6396f0'],
  mint: ['#6fd0bd', '#43b9a3'],
  amber: ['#b85c00', '#ffb454'],
  paleAmber: ['#fbd9a5', '#6b4716'],
  midAmber: ['#f7a93b', '#f0992a'],
  gold: ['#fbd271', '#e9c470'],
  onBand: ['#0c1626', '#0c1626'],
  red: ['#cf2a1f', '#ff7b72'],
  orange: ['#e0820b', '#f5a63c'],
  green: ['#0b9478', '#3ccfae'],
  pink: ['#c2407e', '#f07fb4'],
  sky: ['#56b0e6', '#a5dcff'],
};

export const COLORS = Object.fromEntries(Object.entries(PALETTE).map(([name, [light]]) => [name, light])) as Record<
  keyof typeof PALETTE,
  string
>;

/** Lines of a chart, in an order that stays distinct under the common kinds of colour blindness. */
export const SERIES_COLORS = [COLORS.blue, COLORS.orange, COLORS.green, COLORS.pink, COLORS.ink, COLORS.sky];

/** These share their letters' widths, so the room that is kept for a label is right on every system. */
export const CHART_FONT = 'Arial,Helvetica,Liberation Sans,sans-serif';

const variables = (theme: 0 | 1): string =>
  Object.entries(PALETTE)
    .map(([name, colors]) => `--${name}:${colors[theme]}`)
    .join(';');

/** A picture holds plain colours, so that any program can open it. On a dark page these rules replace them. */
const REPAINT = Object.values(PALETTE)
  .map(([light, dark]) => `[fill="${light}"]{fill:${dark}}[stroke="${light}"]{stroke:${dark}}`)
  .join('');

const PAGE = `
:root{color-scheme:light dark;${variables(0)}}
*{box-sizing:border-box}
body{margin:0;background:var(--faint);color:var(--ink);overflow-wrap:anywhere;
font:15px/1.5 -apple-system,BlinkMacSystemFont,Segoe UI,Roboto,Helvetica Neue,Liberation Sans,Arial,sans-serif}
body>*{max-width:1072px;margin:0 auto;padding:0 24px}
body>header{padding-top:24px}
body>footer{padding-bottom:36px;color:var(--muted);font-size:13px}
h1{margin:8px 0 4px;font-size:28px;line-height:1.2;letter-spacing:-.02em}
h2{margin:0;font-size:18px;letter-spacing:-.01em}
h3{margin:0;font-size:15px}
p,dl,figure{margin:0}
a{color:var(--blue);text-decoration:none}
a:hover{text-decoration:underline}
code{white-space:nowrap;font:.92em ui-monospace,Menlo,Consolas,Liberation Mono,monospace}
.brand{display:flex;align-items:center;gap:7px;color:var(--blue);font-weight:700}
.brand span{color:var(--muted);font-weight:400}
.lead,.caption{color:var(--muted)}
.caption{margin-top:3px;font-size:13px}
.card{margin:16px 0;padding:24px;border:1px solid var(--line);border-radius:12px;background:var(--paper)}
.card>*+*,.stack>*+*{margin-top:22px}
.card>h2+*{margin-top:14px}
.card>h2+.caption,.card>.key{margin-top:3px}
details.card{margin:10px 0;padding-block:14px}
details.card[open]{padding-bottom:24px}
details .card{margin:22px 0 0;padding:22px 0 0;border-width:1px 0 0;border-radius:0}
details .card:first-child{margin-top:16px;padding:0;border:0}
details h2{font-size:16px}
summary{cursor:pointer}
summary h3{display:inline;margin:0 8px 0 4px}
summary .lead{margin-left:8px}
main>h2{margin-top:30px}
main{padding-bottom:12px}
.verdict{font-size:23px;font-weight:650;line-height:1.25;letter-spacing:-.015em}
.verdict+p{margin-top:8px;color:var(--muted);font-size:14px}
.verdict em{color:var(--amber);font-style:normal}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(128px,1fr));gap:16px 20px}
.tiles dt{min-height:21px;color:var(--muted);font-size:13px}
.tiles dd{margin:0;font-size:23px;font-weight:650;line-height:1.25;letter-spacing:-.02em}
.tiles small{display:block;margin-top:1px;color:var(--muted);font-size:13px;font-weight:400;letter-spacing:0}
.chips{display:flex;flex-wrap:wrap;gap:6px;margin-bottom:0;padding:0;list-style:none;font-size:13px}
.chips li{padding:2px 9px;border-radius:6px;background:var(--faint);color:var(--muted)}
.chips b{color:var(--ink);font-weight:600}
.card>.notes{margin:10px 0 0;padding-left:18px;font-size:14px}
.notes li+li{margin-top:4px}
.status{display:inline-block;padding:1px 9px;border-radius:99px;font-size:12.5px;font-weight:600;white-space:nowrap;
letter-spacing:0;vertical-align:1px}
.optimal{background:#d9f3e6;color:#09623f}
.feasible{background:#dde9fd;color:#1a4aa8}
.infeasible{background:#e6eaf1;color:#3f4c61}
.unknown{background:#fdebcc;color:#824604}
.invalid,.failed{background:#fde2e0;color:#a32018}
.callout{padding:10px 14px;border-left:3px solid var(--midAmber);border-radius:0 6px 6px 0;background:#f7a93b1f}
.callout::first-letter{text-transform:uppercase}
main>.callout{margin-top:18px}
.columns{display:grid;grid-template-columns:minmax(0,1fr) minmax(0,1fr);gap:26px 32px}
.columns.uneven{grid-template-columns:minmax(0,630fr) minmax(0,312fr)}
.panels{align-items:end}
.columns.thirds{grid-template-columns:repeat(auto-fill,minmax(min(280px,100%),1fr));column-gap:19px}
.ruled{padding-top:22px;border-top:1px solid var(--line)}
.chart svg{display:block;width:100%;height:auto;margin-top:6px;overflow:visible}
.map .chart svg{margin:0;overflow:hidden;border-radius:8px}
.chart .narrow,.chart .middle{display:none}
.legend{display:flex;flex-wrap:wrap;gap:2px 14px;margin:8px 0 0;padding:0;list-style:none;color:var(--muted);font-size:13px}
.legend svg{margin-right:5px;vertical-align:-2px}`;

/** Each row of these tables as a block of named values. */
const blocks = (tables: string): string => `
${tables} thead{display:none}
${tables} tr{display:grid;grid-template-columns:repeat(auto-fill,minmax(100px,1fr));gap:6px 8px;align-items:end;
padding:10px 0;border-bottom:1px solid var(--line)}
${tables} tr>td:nth-child(n){padding:0;border:0;text-align:left;overflow-wrap:anywhere}
${tables} td::before{display:block;color:var(--muted);font-size:12px;line-height:1.25;content:attr(data-title)}`;

const TABLES = `
.scroll{overflow:auto}
.scroll.long{max-height:556px;border-bottom:1px solid var(--line)}
.scroll.slim{max-width:520px}
.card>.rows{margin-top:8px}
.card>.scroll{margin-top:10px}
table{width:100%;border-collapse:separate;border-spacing:0;font-size:14px;font-variant-numeric:tabular-nums}
th,td{padding:7px 10px;border-bottom:1px solid var(--line);text-align:left;vertical-align:top;overflow-wrap:normal}
th{position:sticky;top:0;background:var(--paper);color:var(--muted);font-size:13px;font-weight:600;vertical-align:bottom}
tr>:first-child{padding-left:0}
tr>:last-child{padding-right:0}
tbody tr:last-child td{border-bottom:0}
td.text{min-width:100px;overflow-wrap:anywhere}
td small{display:block;color:var(--muted);font-size:13px}
td em{color:var(--amber);font-style:normal;font-weight:650}
.number{text-align:right}
.number+:not(.number){padding-left:24px}
th button{padding:0;border:0;background:none;color:inherit;font:inherit;text-align:inherit;cursor:pointer}
th button::after{content:"\\a0↕";opacity:.4}
th[aria-sort]{color:var(--ink)}
th[aria-sort=ascending] button::after{content:"\\a0↑";opacity:1}
th[aria-sort=descending] button::after{content:"\\a0↓";opacity:1}
td i{display:inline-block;width:84px;height:10px;border-radius:2px;
background:linear-gradient(90deg,var(--ink) calc(var(--m)*1%),var(--midBlue) 0 calc(var(--s)*1%),var(--spare) 0)}
${blocks('.most')}`;

/** On a narrow screen and on paper a table's columns stand closer. */
const SQUEEZED = `
td.text{min-width:60px}
td i{width:52px}
th,td,.number+:not(.number){padding-inline:5px}`;

const MEDIA = `
@media screen and (prefers-color-scheme:dark){
:root{${variables(1)}}
${REPAINT}
.optimal{background:#123d2c;color:#7fe0b2}
.feasible{background:#1a3158;color:#a3c4ff}
.infeasible{background:#2a3547;color:#c3cddd}
.unknown{background:#473011;color:#ffcf8a}
.invalid,.failed{background:#4d1e1c;color:#ffaaa3}
}
@media screen and (max-width:900px){
.columns,.columns.uneven{grid-template-columns:minmax(0,1fr)}
.chart>*{max-width:calc(var(--width)*1.3)}
.full .wide{display:none}
.full .middle{display:block}
${blocks('.many')}
table{font-size:13px}
${SQUEEZED}
}
@media screen and (max-width:680px){
body>*{padding:0 10px}
h1{font-size:22px}
.card{padding:16px 14px}
.verdict,.tiles dd{font-size:20px}
.chart .wide,.chart .middle,.minor{display:none}
.chart .narrow{display:block}
th{font-size:12px}
td .note{width:calc(100vw - 64px);margin-right:calc(64px - 100vw)}
${blocks('.stacked')}
}
@page{margin:14mm}
@media print{
:root{color-scheme:light}
body{background:#fff;font-size:13px;print-color-adjust:exact;-webkit-print-color-adjust:exact}
body>*,body>header,body>footer{padding:0}
.card{margin:14px 0;padding:14px 0 0;border-width:1px 0 0;border-radius:0}
.card>*+*,.stack>*+*{margin-top:14px}
.ruled{padding-top:14px}
.columns{column-gap:20px}
.columns.uneven{display:block}
.uneven>*+*{margin-top:14px}
.map .chart svg{width:auto;max-width:100%;max-height:125mm;margin:auto}
.map .legend{justify-content:center}
.full .wide,.half .wide{display:none}
.full .middle,.half .narrow{display:block}
.half .narrow{max-width:var(--width)}
.verdict,.tiles dd{font-size:17px}
.tiles{grid-template-columns:repeat(auto-fit,minmax(96px,1fr));gap:10px 14px}
.caption,.legend,.tiles dt,.tiles small,.verdict+p,.card>.notes,th,td small,.status,.chips{font-size:11px}
.scroll,.scroll.long{max-height:none;overflow:visible}
table{font-size:11.5px}
thead{display:table-header-group;break-inside:avoid}
th{position:static}
th button{display:contents}
th,td{padding-block:3px}
${SQUEEZED}
.number+:not(.number){padding-left:16px}
th button::after,th[aria-sort] button::after{content:none}
details::details-content{content-visibility:visible}
.rows,.hint{display:none}
body>footer{font-size:11px}
figure,tr,.tiles,.caption,.notes{break-inside:avoid}
h2,h2+*,summary{break-after:avoid}
}`;

export const STYLE = PAGE + TABLES + MEDIA;
