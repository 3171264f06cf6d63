import { FONTS } from './figure.js';
import { INK, MUTED } from './palette.js';

export const STYLE = `
* { box-sizing: border-box; }
body {
  --line: #dde2e8; --muted: ${MUTED}; --accent: #14507a;
  margin: 0; background: #f4f6f8; color: ${INK}; overflow-wrap: anywhere;
  font: 15px/1.5 ${FONTS};
  print-color-adjust: exact; -webkit-print-color-adjust: exact;
}
main, footer, .masthead div { max-width: 1200px; margin: 0 auto; padding: 0 24px; }
.masthead { background: #12293d; color: #fff; padding: 14px 0; }
.masthead div { display: flex; flex-wrap: wrap; gap: 0 16px; justify-content: space-between; align-items: baseline; }
.masthead span { color: #b9c8d6; font-size: 13px; }
h1 { margin: 0; font-size: 17px; font-weight: 600; }
h2 { margin: 0; font-size: 15px; color: var(--accent); }
h3 { margin: 40px 0 12px; font-size: 20px; }
h4 { margin: 0 0 4px; font-size: 13px; font-weight: 600; color: var(--muted); }
p, ul { margin: 0; }
a { color: var(--accent); }
article, #answers { padding: 28px 0 36px; }
.contents {
  position: sticky; top: 0; z-index: 200; display: flex; gap: 0 20px; overflow-x: auto; margin: -28px 0 20px;
  border-bottom: 1px solid var(--line); background: #f4f6f8; font-size: 13px; white-space: nowrap; scrollbar-width: thin;
}
.contents a { padding: 10px 0; outline-offset: -2px; text-decoration: none; }
.contents a:hover { text-decoration: underline; }
section { scroll-margin-top: 56px; }
article + article, nav + article { border-top: 3px solid #12293d; }
nav ol { margin: 12px 0 0; padding-left: 28px; }
nav li { margin-bottom: 14px; break-inside: avoid; }
nav a { font-weight: 600; }
nav .answer { font-size: 17px; }
.setup, .remark { color: var(--muted); font-size: 14px; }
.remark { margin: 8px 0 12px; max-width: 62em; }
.headline { margin: 12px 0 22px; font-size: 24px; line-height: 1.3; font-weight: 600; letter-spacing: -0.01em; }

.cards, .callouts, .grid { display: grid; gap: 14px; margin-bottom: 14px; }
.cards:empty { display: none; }
.cards { grid-template-columns: repeat(auto-fit, minmax(min(290px, 100%), 1fr)); }
.grid.small { grid-template-columns: repeat(auto-fill, minmax(min(290px, 100%), 1fr)); }
.grid.medium { grid-template-columns: repeat(auto-fill, minmax(min(400px, 100%), 1fr)); }
.callouts { display: flex; flex-wrap: wrap; }
.card, .callout, .table, .timeline, figure {
  min-width: 0; margin: 0; background: #fff; border: 1px solid var(--line); border-radius: 8px; break-inside: avoid;
}
.card, .callout { padding: 14px 16px; font-size: 13px; }
.winner { display: flex; flex-wrap: wrap; gap: 0 16px; align-items: baseline; margin-bottom: 4px; font-size: 15px; font-weight: 600; }
.winner data { font-size: 1.6em; line-height: 1.3; }
.winner > span { display: flex; flex-wrap: wrap; gap: 0 14px; }
.card li { margin-top: 6px; }
.card ul { padding: 0; list-style: none; }
.names { display: flex; flex-wrap: wrap; gap: 0 12px; font-weight: 600; }
.catch { margin-top: 4px; color: #8a4300; }
.policy svg { width: 1.7em; height: 0.85em; margin-right: 0.4em; overflow: visible; }
.callout { flex: 1 1 320px; border-left: 4px solid #8894a2; }
.callout.bad, .callout.overload { border-left-color: #d55e00; }
.callout ul { padding-left: 18px; }
.callout li + li { margin-top: 2px; }

.table { margin-bottom: 14px; padding: 4px 16px 10px; }
.scroll { overflow-x: auto; margin-bottom: 8px; }
table { width: 100%; border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 7px 5px; border-bottom: 1px solid var(--line); text-align: right; white-space: nowrap; }
th:first-child { padding-left: 0; text-align: left; }
thead th { color: var(--muted); font-weight: 600; }
tbody th { font-weight: 400; }
td small { display: block; }
small { color: var(--muted); font-size: 11px; font-weight: 400; }
mark { margin: 0 -5px; padding: 2px 5px; border-radius: 4px; background: #dff1ea; color: inherit; font-weight: 600; }

figure { display: flex; flex-direction: column; justify-content: space-between; padding: 8px 8px 10px; }
.chart { display: block; width: 100%; max-width: 620px; height: auto; margin: 0 auto; }
figcaption { position: relative; margin: 0 8px; }
summary, button { color: var(--accent); font: inherit; font-size: 12px; cursor: pointer; }
summary { width: fit-content; }
figcaption button { position: absolute; top: 0; right: 0; }
button { padding: 0; border: 0; background: none; }
summary:hover, button:hover { text-decoration: underline; }
pre { margin: 8px 0 0; padding: 10px; border-radius: 6px; background: #f4f6f8; font-size: 11.5px; white-space: pre-wrap; }

[hidden] { display: none !important; }
.timeline { padding: 12px 16px; font-size: 13px; break-inside: auto; }
.controls { display: flex; flex-wrap: wrap; gap: 6px 16px; align-items: center; justify-content: space-between; margin-bottom: 8px; }
.controls span, .controls label { display: flex; gap: 6px; align-items: center; min-width: 0; white-space: nowrap; }
.controls button, .controls select {
  min-width: 32px; min-height: 30px; padding: 0 9px; border: 1px solid #b4bcc6; border-radius: 6px; background: #fff; font: inherit;
}
.plot { overflow: hidden; border-radius: 4px; }
.plot .u-over { cursor: crosshair; }
.series { display: flex; flex-wrap: wrap; gap: 4px 18px; margin: 4px 0 8px; }
.series label { cursor: pointer; }
.series button { font-size: inherit; }
.series input { margin: 0 6px 0 0; vertical-align: -2px; }
.series output { margin-left: 6px; color: var(--muted); }
.moment { margin-top: 12px; padding-top: 12px; border-top: 1px solid var(--line); }
.moment h4 { margin: 0; color: inherit; font-size: 15px; }
.moment .grid { margin: 0; grid-template-columns: repeat(auto-fit, minmax(min(330px, 100%), 1fr)); }
.map { display: block; width: 100%; max-width: 440px; height: auto; margin: 0 auto; font-size: 12px; }
.map .link { cursor: pointer; }
.titles { min-width: 0; }
.titles p { margin-bottom: 6px; }
.titles th:first-child { min-width: 6.2em; white-space: normal; }
.spells { margin-top: 14px; }
.spells .callout li + li { margin-top: 8px; }
.spells button, .spells summary { font-size: inherit; }
.spells button { text-decoration: underline; }
.spells details p { margin-top: 8px; }
.timeline .view { max-width: none; font-size: 13px; }

footer { padding-bottom: 40px; color: var(--muted); font-size: 13px; break-inside: avoid; }
footer ul { padding: 0; list-style: none; columns: 2 380px; margin-bottom: 12px; }

@media screen and (max-width: 600px) {
  main, footer, .masthead div { padding-inline: 12px; }
  .headline { font-size: 19px; }
  figure { padding-inline: 2px; }
  .timeline { padding-inline: 8px; }
  .titles th, .titles td { padding-inline: 3px; font-size: 12px; }
  th:first-child { position: sticky; left: 0; min-width: 12.5em; background: #fff; white-space: normal; }
}
@page { margin: 14mm; }
@media print {
  body { background: none; font-size: 12px; }
  main, footer { padding: 0; }
  .masthead div { padding: 0 12px; }
  .headline { font-size: 18px; }
  .cards { grid-template-columns: repeat(auto-fit, minmax(30%, 1fr)); }
  .grid.small { grid-template-columns: repeat(3, 1fr); }
  .grid.medium { grid-template-columns: repeat(2, 1fr); }
  .cards, .callouts, .grid { gap: 8px; margin-bottom: 8px; }
  .card, .callout, table, h4, .setup, .remark { font-size: 10.5px; }
  .card, .callout { padding: 8px 10px; }
  .winner { font-size: 11px; }
  footer { padding-top: 0; font-size: 10px; }
  .table { break-inside: auto; }
  .scroll { overflow: visible; }
  th, td { padding: 4px; white-space: normal; overflow-wrap: normal; }
  tr { break-inside: avoid; }
  h3 { margin: 20px 0 6px; font-size: 16px; }
  h2, h3, section > .remark { break-after: avoid; }
  article + article { break-before: page; }
  button, details:not([open]), .contents { display: none; }
  .plot .uplot, .plot .u-wrap, .plot canvas { max-width: 100%; }
}
`;
