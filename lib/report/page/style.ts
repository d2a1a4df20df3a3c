export const COLORS = {
  ink: '#16233a',
  muted: '#5a687e',
  line: '#e3e8ef',
  faint: '#f2f5f9',
  idle: '#a3aec0',
  blue: '#2563d9',
  paleBlue: '#c5d9fb',
  amber: '#c96a04',
  paleAmber: '#fbd9a5',
  spare: '#d9e0ea',
};

/** Lines of a chart, in an order that stays distinct under the common kinds of colour blindness. */
export const SERIES_COLORS = [COLORS.blue, '#e0820b', '#0b9478', '#c2407e', COLORS.ink, '#56b0e6'];

export const FONT = 'system-ui,Segoe UI,Roboto,Helvetica Neue,Liberation Sans,Arial,sans-serif';

export const STYLE = `
*{box-sizing:border-box}
body{margin:0;background:${COLORS.faint};color:${COLORS.ink};font:15px/1.5 ${FONT};overflow-wrap:anywhere}
body>*{max-width:1072px;margin:0 auto;padding:0 24px}
body>header{padding-top:28px}
body>footer{padding-bottom:36px;color:${COLORS.muted};font-size:13px}
h1{margin:10px 0 2px;font-size:28px;line-height:1.2;letter-spacing:-.02em}
h2{margin:0;font-size:18px;letter-spacing:-.01em}
h3{margin:0;font-size:15px}
p{margin:0}
a{color:${COLORS.blue};text-decoration:none}
a:hover{text-decoration:underline}
code{font:.92em ui-monospace,Menlo,Consolas,monospace}
.brand{display:flex;align-items:center;gap:7px;color:${COLORS.blue};font-weight:700}
.brand span{color:${COLORS.muted};font-weight:400}
.lead,.caption{color:${COLORS.muted}}
.caption{margin-top:2px;font-size:13px}
.card{margin:18px 0;padding:24px;border:1px solid ${COLORS.line};border-radius:12px;background:#fff}
.card>*+*,.stack>*+*{margin-top:22px}
.card>h2+*{margin-top:2px}
details.card{margin:10px 0;padding-block:14px}
details.card[open]{padding-bottom:24px}
summary{cursor:pointer}
summary h3{display:inline;margin:0 8px 0 4px}
summary .lead{margin-left:8px;white-space:nowrap}
main>h2{margin-top:30px}
main{padding-bottom:12px}
.tiles{display:grid;grid-template-columns:repeat(auto-fit,minmax(128px,1fr));gap:16px 24px;margin-bottom:0}
dl{margin:0}
.tiles dt{height:23px;color:${COLORS.muted};font-size:13px}
.tiles dd{margin:0;font-size:26px;font-weight:650;line-height:1.25;letter-spacing:-.02em}
.tiles small{display:block;color:${COLORS.muted};font-size:13px;font-weight:400;letter-spacing:0}
.chips{display:flex;flex-wrap:wrap;gap:6px;margin-bottom:0;padding:0;list-style:none;font-size:13px}
.chips li{padding:2px 9px;border-radius:6px;background:${COLORS.faint};color:${COLORS.muted}}
.chips b{color:${COLORS.ink};font-weight:600}
.status{display:inline-block;padding:1px 9px;border-radius:99px;font-size:12.5px;font-weight:600;white-space:nowrap;
letter-spacing:0;vertical-align:1px}
.status+.status{margin-left:4px}
.optimal{background:#d9f3e6;color:#09623f}
.feasible{background:#dde9fd;color:#1a4aa8}
.infeasible{background:#e6eaf1;color:#3f4c61}
.unknown{background:#fdebcc;color:#824604}
.invalid,.failed{background:#fde2e0;color:#a32018}
.callout{padding:10px 14px;border-left:3px solid ${COLORS.amber};border-radius:0 6px 6px 0;background:#fef6e9}
.callout::first-letter{text-transform:uppercase}
main>.callout{margin-top:18px}
.columns{display:grid;grid-template-columns:minmax(0,1fr) minmax(0,1fr);gap:26px 32px}
.columns.uneven{grid-template-columns:minmax(0,630fr) minmax(0,312fr)}
.columns.thirds{grid-template-columns:repeat(auto-fill,minmax(min(280px,100%),1fr));column-gap:19px}
.ruled{padding-top:22px;border-top:1px solid ${COLORS.line}}
figure{margin:0}
.card>figure,.stack>figure{margin:22px 0 0}
.chart svg{display:block;width:100%;height:auto;margin-top:6px;overflow:visible}
.chart .narrow{display:none}
.legend{display:flex;flex-wrap:wrap;gap:2px 14px;margin:6px 0 0;padding:0;list-style:none;color:${COLORS.muted};font-size:13px}
.legend i{display:inline-block;width:16px;height:10px;margin-right:6px;border-radius:2px;background:var(--key)}
.legend .dot,.legend .ring{width:9px;height:9px;border-radius:50%}
.legend .ring{border:1.5px solid var(--key);background:#fff}
.legend .line{height:3px;vertical-align:3px}
.scroll{overflow:auto}
.scroll.long{max-height:556px;border-bottom:1px solid ${COLORS.line}}
.card>.rows{margin-top:8px}
.card>.scroll,.stack>.scroll,figure>.scroll{margin-top:10px}
table{width:100%;border-collapse:separate;border-spacing:0;font-size:14px;font-variant-numeric:tabular-nums}
th,td{padding:7px 10px;border-bottom:1px solid ${COLORS.line};text-align:left;vertical-align:top;white-space:nowrap}
th{position:sticky;top:0;background:#fff;color:${COLORS.muted};font-size:13px;font-weight:600}
tr>:first-child{padding-left:0}
tr>:last-child{padding-right:0}
tbody tr:last-child td{border-bottom:0}
td.text{min-width:110px;white-space:normal}
td small{display:block;color:${COLORS.muted};font-size:13px}
.number{text-align:right}
.number+:not(.number){padding-left:24px}
th button{padding:0;border:0;background:none;color:inherit;font:inherit;cursor:pointer}
th button::after{content:" ↕";opacity:.4}
th[aria-sort]{color:${COLORS.ink}}
th[aria-sort=ascending] button::after{content:" ↑";opacity:1}
th[aria-sort=descending] button::after{content:" ↓";opacity:1}
@media screen and (max-width:900px){
.columns,.columns.uneven{grid-template-columns:minmax(0,1fr)}
.chart .wide{max-width:calc(var(--width)*1.25)}
}
@media screen and (max-width:600px){
body>*{padding:0 10px}
h1{font-size:22px}
.card{padding:16px 14px}
.tiles dd{font-size:22px}
.chart .wide,.minor{display:none}
figure td.text{min-width:44px}
table{font-size:13px}
td small{width:calc(100vw - 64px);margin-right:calc(64px - 100vw)}
.chart .narrow{display:block;max-width:440px}
th,td,.number+:not(.number){padding-inline:6px}
}
@media print{
body{background:#fff;print-color-adjust:exact}
.scroll.long{max-height:none;overflow:visible}
.rows{display:none}
figure,tr{break-inside:avoid}
}`;
