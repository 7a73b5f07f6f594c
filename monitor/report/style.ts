import { Markup } from './markup.js';

export const STYLE = new Markup(`
* { box-sizing: border-box; }
body { max-width: 1100px; margin: 0 auto; padding: 28px 30px 60px; background: white; color: #1d2733;
  font: 15px/1.45 Inter, system-ui, sans-serif; font-variant-numeric: tabular-nums; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 28px; }
h1 span { color: #5d6b7c; font-weight: 400; }
h2 { margin: 34px 0 2px; font-size: 18px; }
p { margin: 2px 0 8px; color: #5d6b7c; font-size: 13.5px; }
section { min-width: 0; break-inside: avoid; }
.pair { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 440px), 1fr)); gap: 0 20px; }
.passed { --tone: #137a50; --wash: #e9f7f0; }
.failed { --tone: #c0262d; --wash: #fdeeee; }
.unchecked { --tone: #5d6b7c; --wash: #f1f4f7; }
#verdict { margin-top: 18px; padding: 14px 18px; border-left: 6px solid var(--tone); border-radius: 6px; background: var(--wash); }
#verdict h2 { margin: 0; color: var(--tone); font-size: 22px; }
#verdict ul { margin: 6px 0 0; padding: 0; list-style: none; }
#verdict b { display: inline-block; min-width: 9.5em; color: var(--tone); }
.table { overflow-x: auto; }
@media screen { .long { max-height: 400px; overflow-y: auto; } }
table { width: 100%; border-collapse: collapse; font-size: 13.5px; }
th { color: #5d6b7c; font-weight: 600; }
th, td { padding: 5px 16px 5px 0; border-bottom: 1px solid #e3e8ee; text-align: left; vertical-align: top; overflow-wrap: normal; }
td:first-child { white-space: nowrap; }
td small { display: block; max-width: 34em; color: #5d6b7c; }
.warn { color: #9a5b00; }
.error { color: #c0262d; }
.legend span { margin-right: 14px; white-space: nowrap; }
summary { margin-top: 34px; font-size: 18px; font-weight: 700; cursor: pointer; }
pre { overflow-x: auto; padding: 14px; border-radius: 6px; background: #f1f4f7; font-size: 12.5px; }
svg[role] { display: block; width: 100%; fill: none; stroke-linecap: round; stroke-linejoin: round; }
text { fill: #5d6b7c; font-size: 12px; }
.label { fill: #1d2733; stroke: white; stroke-width: 3; paint-order: stroke; }
.grid { stroke: #e9edf2; }
.axis { stroke: #9aa7b6; }
.series { stroke-width: 1.3; }
.track { stroke-width: 1; stroke-opacity: 0.7; }
.route { stroke: #7b8898; stroke-width: 0.8; }
.hull { fill: #2f86c51c; stroke: #51708c; }
.first-hull { stroke: #51708c; stroke-dasharray: 5 5; }
image { image-rendering: pixelated; }
.past-hull { stroke: #51708c; stroke-opacity: 0.35; }
.fence { stroke: #d9930f; stroke-width: 1.5; stroke-dasharray: 9 5; }
.obstacle { fill: #a98a6880; stroke: #86683f; }
.person { fill: #f58a5c80; stroke: #e06a35; }
.walk { stroke: #e06a35; stroke-dasharray: 4 4; }
.scan { stroke: #d9364a; stroke-opacity: 0.55; stroke-width: 1.8; }
.way { stroke: #35b583; stroke-opacity: 0.35; stroke-width: 5; }
.plan { stroke-opacity: 0.4; stroke-dasharray: 1 3; }
.held { fill: #9aa7b640; }
#troubles td:nth-child(2), #calibration td:not(:last-child) { white-space: nowrap; }
.crowd { fill: #9aa7b655; }
.fault { fill: #f5b84b38; }
.exploring { fill: #7a5cf014; }
.limit { stroke: #c0262d; stroke-width: 1.4; stroke-dasharray: 6 4; }
`);
