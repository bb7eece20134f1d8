import { expect, it } from 'vitest';
import { finishedHtml } from '../../../reports/allure/html.js';
import type { Page } from '../../../reports/allure/pages.js';

const ANALYTICS = '<script async src="https://www.googletagmanager.com/gtag/js"></script><script>gtag()</script>';
const ALLURE = `<meta charset="utf-8"><div id="app"></div><script src="data:text/javascript;base64,YXBwKCk="></script>${ANALYTICS}<script>data()</script>`;

const DATA = { firstScreen: '</script><!--', units: [], stateWords: {}, downloads: {} };

const finished = (html: string, contents: Page['contents']) =>
  finishedHtml(Buffer.from(html), { file: 'index.html', contents }, DATA).toString();

it('takes out the analytics alone, and refuses a page in which it cannot find them', () => {
  expect(finished(ALLURE, [])).toMatch(/Security-Policy[^]*YXBwKCk="><\/script><script>data\(\)/);
  expect(finished(ALLURE, [])).not.toContain(DATA.firstScreen);
  expect(() => finished(ALLURE.replace('googletag', 'other'), [])).toThrow('unknown form');
});

it("links the pages of a large lot, with users' text as text", () => {
  expect(finished(ALLURE, [{ file: 'page-2.html', title: '<A1>' }])).toMatch(/<a href="page-2.html"[^>]*>&lt;A1&gt;</);
});
