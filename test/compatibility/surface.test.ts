import { readFileSync, writeFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { COMBINATIONS } from '../../src/cli/fst/combinations.js';
import { CONVERSIONS } from '../../src/cli/fst/conversions.js';
import { INSPECTIONS } from '../../src/cli/fst/inspections.js';
import { TRANSFORMS } from '../../src/cli/fst/transforms.js';
import * as library from '../../src/fst-library.js';
import * as main from '../../src/index.js';
import { recipeJsonSchema } from '../../src/pipeline/load-recipe.js';
import { inProject } from '../helpers/files.js';
import { hclg } from '../helpers/run.js';

const PROMISED = inProject('test/compatibility/surface.txt');

const exportsOf = (entry, module) =>
  Object.entries(module).flatMap(([name, value]) => [
    `${entry} ${name}`,
    ...Object.getOwnPropertyNames(value.prototype ?? {})
      .filter((member) => member !== 'constructor')
      .map((member) => `${entry} ${name}#${member}`),
  ]);

const keysOf = (schema, key) => [
  ...(schema.enum ?? []).map((value) => `${key}=${value}`),
  ...('default' in schema && typeof schema.default !== 'object'
    ? [`${key} defaults to ${schema.default}`]
    : []),
  ...Object.entries(schema.properties ?? {}).flatMap(([name, inner]) => [
    `${key}.${name}`,
    ...keysOf(inner, `${key}.${name}`),
  ]),
  ...[schema.items, schema.additionalProperties, ...(schema.anyOf ?? [])]
    .filter(Boolean)
    .flatMap((inner) => keysOf(inner, key)),
];

describe('the public surface', () => {
  it('only grows', () => {
    const commands = [
      ...hclg(['--help'])
        .stdout.split('Options:')[0]
        .matchAll(/^ {2}hclg (\w+)/gm),
    ].map(([, name]) => name);
    const flags = [
      ...commands,
      ...['train', 'mix', 'prune', 'perplexity', 'convert'].map((name) => `lm ${name}`),
      'g2p train',
      'g2p apply',
    ].flatMap((command) => {
      const help = hclg([...command.split(' '), '--help']).stdout;
      expect(help, command).toContain('Examples:');
      return [...help.matchAll(/^ +(?:-\w, )?(--[\w-]+)/gm)].map(([, flag]) => `hclg ${command} ${flag}`);
    });
    const operations = Object.entries({
      ...COMBINATIONS,
      ...CONVERSIONS,
      ...INSPECTIONS,
      ...TRANSFORMS,
    }).flatMap(([name, operation]) => [
      `hclg fst ${name} ${operation.files}`,
      ...Object.keys(operation.flags ?? {}).map((flag) => `hclg fst ${name} --${flag}`),
    ]);
    const now = [
      ...exportsOf('import hclg', main),
      ...exportsOf('import hclg/fst', library),
      ...flags,
      ...operations,
      ...keysOf(JSON.parse(recipeJsonSchema()), 'recipe'),
    ];
    const promised = readFileSync(PROMISED, 'utf8').split(/\r?\n/).filter(Boolean);
    expect(
      promised.filter((line) => !now.includes(line)),
      'promises broken',
    ).toEqual([]);
    const added = now.filter((line) => !promised.includes(line));
    if (process.env.HCLG_PROMISE) writeFileSync(PROMISED, `${[...new Set(now)].sort().join('\n')}\n`);
    else expect(added, 'set HCLG_PROMISE=1 to promise these too').toEqual([]);
  });
});
