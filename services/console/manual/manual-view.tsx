// The manual: the pages of docs/learn and docs/reference, bundled, and opening on the glossary.
import "./manual.css";
import type { JSX } from "preact";
import { useEffect, useRef } from "preact/hooks";
import { EmptyState } from "../components/status.js";
import { hrefOf, navigate, type Route } from "../route.js";
import { GLOSSARY_PAGE } from "./glossary.js";
import { Markdown } from "./markdown.js";

const FILES = import.meta.glob<string>("../../../docs/{learn,reference}/*.md", {
  query: "?raw",
  import: "default",
  eager: true,
});
/** By name, such as "learn/glossary". */
const PAGES = new Map(Object.entries(FILES).map(([path, text]) => [path.replace(/^.*docs\/|\.md$/g, ""), text]));
const PARTS = { learn: "Learn", reference: "Reference" };

const titleOf = (page: string): string => /^# (.*)/m.exec(PAGES.get(page) ?? "")?.[1] ?? page;
const pagesOf = (part: string): string[] => [...PAGES.keys()].filter((page) => page.startsWith(part));

export function ManualView({ route: { page = GLOSSARY_PAGE, section } }: { route: Route }): JSX.Element {
  const article = useRef<HTMLElement>(null);
  const text = PAGES.get(page);
  useEffect(() => {
    const headings = [...(article.current?.querySelectorAll<HTMLElement>("[data-section]") ?? [])];
    const heading = headings.find(({ dataset }) => dataset.section === section);
    heading?.scrollIntoView();
    heading?.focus();
  }, [page, section]);
  return (
    <div class="manual">
      <Contents page={page} />
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keys scroll it */}
      <article key={page} ref={article} class="card" aria-label="Manual" tabIndex={0}>
        {text === undefined ? (
          <EmptyState title="The manual has no such page" />
        ) : (
          <div class="prose">
            <Markdown text={text} resolve={(href) => hrefFrom(page, href)} />
          </div>
        )}
      </article>
    </div>
  );
}

function hrefFrom(page: string, href: string): string | undefined {
  const { protocol, pathname, hash } = new URL(href, `manual:/docs/${page}.md`);
  const target = pathname.replace(/^\/docs\/|\.md$/g, "");
  const isPage = protocol === "manual:" && PAGES.has(target);
  return isPage ? hrefOf({ page: target, section: hash.slice(1) || undefined }) : undefined;
}

/** A list beside the page, or on a narrow screen a menu above it. */
function Contents({ page }: { page: string }): JSX.Element {
  return (
    <>
      <nav class="card wide-only" aria-label="Pages">
        <div class="scroll side-list">
          {Object.entries(PARTS).flatMap(([part, title]) => [
            <h2 key={part} class="caption">
              {title}
            </h2>,
            ...pagesOf(part).map((each) => (
              <a key={each} href={hrefOf({ page: each, section: undefined })} aria-current={each === page && "page"}>
                {titleOf(each)}
              </a>
            )),
          ])}
        </div>
      </nav>
      <select
        class="narrow-only"
        aria-label="Page"
        value={page}
        onChange={({ currentTarget }) => navigate({ page: currentTarget.value, section: undefined })}
      >
        {[...PAGES.keys()].map((each) => (
          <option key={each} value={each}>
            {titleOf(each)}
          </option>
        ))}
      </select>
    </>
  );
}
