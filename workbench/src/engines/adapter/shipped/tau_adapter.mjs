// Tau Prolog.

import { require, serve } from "./serve.mjs";

const SCRIPT = `const session = require("tau-prolog").create();
const show = (it) => console.log("% " + session.format_answer(it));

session.consult(require("node:fs").readFileSync("program.pl", "utf8"), {
    success: () => session.query("main.", { success: () => session.answer(show), error: show }),
    error: show,
});
`;

const PACKAGE = "tau-prolog";
const tau = require(PACKAGE);

/**
 * @typedef {{id: string, value: number, args: Term[], links: Record<string, Term>}} Term
 * @param {Term} term
 * @returns {unknown}
 */
function json(term) {
    if (tau.type.is_variable(term)) {
        return { variable: term.id };
    }
    if (tau.type.is_number(term)) {
        return term.value;
    }
    const parts = term.id === "error" && term.args.length === 2 && tau.type.is_term(term.args[1]);
    // Each Prolog has its own idea of an error's context.
    const values = parts ? [json(term.args[0]), { variable: "context" }] : term.args.map(json);
    return values.length > 0 ? [term.id, ...values] : term.id;
}

await serve({
    name: "tau",
    packageName: PACKAGE,
    largest: Number.MAX_SAFE_INTEGER,
    script: SCRIPT,
    run: (text, goal) => new Promise((resolve) => {
        const session = tau.create();
        const names = goal.match(/A\d+/g) ?? [];
        /** @type {unknown[][]} */
        const tuples = [];
        const refuse = (/** @type {Term} */ error) => resolve(JSON.stringify({ error: `at load: ${error}` }));
        const next = () => session.answer({
            success(/** @type {Term} */ answer) {
                tuples.push(names.map((name) => (name in answer.links ? json(answer.links[name]) : { variable: name })));
                next();
            },
            fail: () => resolve(JSON.stringify({ tuples })),
            error: (/** @type {Term} */ thrown) => resolve(JSON.stringify({ tuples, raised: json(thrown.args[0]) })),
        });
        session.consult(text, {
            file: false, url: false, script: false, html: false,
            success: () => session.query(`${goal}.`, { success: next, error: refuse }),
            error: refuse,
        });
    }),
});
