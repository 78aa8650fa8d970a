// The adapter's side of protocol 2, for Prologs that Node can call.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";

/**
 * @typedef {{ask: string, text: string, main: string, arity: number, options: string[],
 *     relations: {name: string, arity: number}[]}} Request
 * @typedef {object} Engine
 * @property {string} name
 * @property {string} packageName
 * @property {number} largest the largest integer
 * @property {(text: string, goal: string) => Promise<string>} run gives lines of replies
 * @property {string} script runs `main` in program.pl, with the engine alone
 */

/** Finds packages as a script in the current folder would. */
export const require = createRequire(join(process.cwd(), "adapter.js"));

/** @param {string} name */
function versionOf(name) {
    for (let folder = dirname(require.resolve(name)); folder !== dirname(folder); folder = dirname(folder)) {
        if (folder.endsWith(name)) {
            return JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).version;
        }
    }
    return "unknown";
}

/**
 * @param {Engine} engine
 * @param {Request} request
 */
async function reply(engine, request) {
    const unknown = request.options.find((option) => option !== "dynamic");
    if (unknown !== undefined) {
        return JSON.stringify({ declined: `there is no option \`${unknown}\`` });
    }
    const dynamic = request.options.includes("dynamic") ? request.relations : [];
    const text = dynamic.map((it) => `:- dynamic(${it.name}/${it.arity}).\n`).join("") + request.text;
    if (request.ask === "write") {
        const files = { "program.pl": `${text}\n${request.main}`, "run.cjs": engine.script };
        return JSON.stringify({ files, command: "node run.cjs" });
    }
    const variables = Array.from({ length: request.arity }, (_, column) => `A${column}`);
    const goal = request.arity > 0 ? `answer(${variables})` : "answer";
    return engine.run(text, goal).catch((error) => JSON.stringify({ crash: String(error) }));
}

/** @param {Engine} engine */
export async function serve(engine) {
    const greeting = {
        protocol: 2,
        name: engine.name,
        version: versionOf(engine.packageName),
        languages: ["control", "datalog", "prolog"],
        features: ["symbols", "quoted-symbols", "propositions", "negation", "wildcards", "equality", "order",
            "arithmetic", "count", "sum", "min", "max"],
        integers: [-engine.largest, engine.largest],
        ends: true,
        options: [["dynamic"]],
        tree: false,
        reproduces: true,
    };
    process.stdout.write(`${JSON.stringify(greeting)}\n`);
    for await (const line of createInterface({ input: process.stdin })) {
        process.stdout.write(`${await reply(engine, JSON.parse(line))}\n`);
    }
}
