// Trealla Prolog, as WebAssembly.

import { readFileSync } from "node:fs";
import { pathToFileURL, URL } from "node:url";

import { require, serve } from "./serve.mjs";

const SCRIPT = `const { readFileSync } = require("node:fs");

import(require("node:url").pathToFileURL(require.resolve("trealla"))).then(async ({ load, Prolog }) => {
    await load();
    const prolog = new Prolog();
    await prolog.consultText(readFileSync("program.pl", "utf8"));
    const { stdout, stderr, status } = await prolog.queryOnce("main.", { autoyield: 0 });
    console.log((stdout ?? "") + (stderr ?? "") + "% " + status);
});
`;
// Starting an interpreter or a query takes far longer than a program. So one query runs this many,
// each time that it is asked for another answer, and the predicates of each get names of their own.
const PROGRAMS = 50;
const QUERY = `between(1, ${PROGRAMS}, N), number_codes(N, Codes), atom_codes(Suffix, Codes),
    atom_concat(phi__start__, Suffix, Start), \\+ \\+ call(Start).`.replace("\n", "");
const PREDICATE = /\b(answer|p\d+|[pf]_\w+|(count|sum|min|max)_of|known|an_integer|phi__start)\b/g;

const driver = readFileSync(new URL("answers.pl", import.meta.url), "utf8");
const { load, Prolog } = await import(pathToFileURL(require.resolve("trealla")).href);
await load();
let prolog = new Prolog();
let runs = prolog.query(QUERY);
let used = 0;

await serve({
    name: "trealla",
    packageName: "trealla",
    largest: 2 ** 62,
    script: SCRIPT,
    async run(text, goal) {
        // The count stays at zero unless the run ends well.
        const number = (used % PROGRAMS) + 1;
        used = 0;
        if (number === 1) {
            prolog = new Prolog({ quiet: true });
            await prolog.consultText(driver);
            // By default a query yields at times that the clock chooses, so no run could be repeated.
            runs = prolog.query(QUERY, { autoyield: 0 });
        }
        const suffix = `__${number}`;
        await prolog.consultText(`${text}phi__start :- phi__run(${goal}).\n`.replace(PREDICATE, `$&${suffix}`));
        const { stdout = "", stderr = "", status = "failure" } = (await runs.next()).value ?? {};
        const complaint = `${stdout}\n${stderr}`.match(/^Error.*/m)?.[0];
        if (complaint || !stdout.includes('{"tuples":[]')) {
            return JSON.stringify({ error: complaint ?? `a goal that cannot but succeed ended in ${status}` });
        }
        used = status === "success" ? number : 0;
        return stdout.replaceAll(`${suffix}"`, '"');
    },
});
