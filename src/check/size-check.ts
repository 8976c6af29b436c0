import type { Report } from '../targets/folder/report.js';
import type { Baseline, Limits } from './baseline.js';

export interface Figure {
  stage: string;
  measure: 'states' | 'arcs' | 'bytes';
  /** Missing for a stage that only one of the two builds has. */
  baseline?: number;
  current?: number;
  /** Why it fails the check, if it does. */
  failure?: string;
}

export interface SizeCheck {
  passed: boolean;
  figures: Figure[];
  /** The inputs and recipe keys that differ from the baseline's. */
  changes: string[];
  /** Given if only hclg has changed since the baseline: by how many percent any figure may then differ. */
  upgradeTolerance?: number;
}

/** In percent. Since the first revision, no stage of a reference model grew by 1% or shrank by 2%. */
const UPGRADE_TOLERANCE = 2;

const BUDGETS = { states: 'maxStates', arcs: 'maxArcs', bytes: 'maxBytes' } as const;

/**
 * Compares a build with a baseline. Growth past `tolerance` fails, and so does shrinking past any `shrinkTolerance`.
 */
export function checkSizes(before: Baseline, now: Baseline, report: Report, given: Limits): SizeCheck {
  const changes = changesBetween(before, now, report);
  const isUpgrade = before.revision !== now.revision && changes.length === 0;
  const limits = isUpgrade ? allowingForUpgrade(given) : given;
  // An older baseline may have a figure for a stage that had nothing to do.
  const skipped = report.stages.flatMap(({ name, skipped }) => (skipped ? name : []));
  const stages = union(now.stages, before.stages).filter((stage) => !skipped.includes(stage));
  const figures: Figure[] = [
    ...stages.flatMap((stage) =>
      (['states', 'arcs'] as const).map((measure) => ({
        stage,
        measure,
        baseline: before.stages[stage]?.[measure],
        current: now.stages[stage]?.[measure],
      })),
    ),
    { stage: 'file', measure: 'bytes', baseline: before.fileBytes, current: now.fileBytes },
  ];
  const finished = [Object.keys(now.stages).at(-1), 'file'];
  for (const figure of figures) {
    const budget = finished.includes(figure.stage) ? limits[BUDGETS[figure.measure]] : undefined;
    figure.failure = failureOf(figure, limits, budget);
  }
  const passed = figures.every(({ failure }) => !failure);
  return { passed, figures, changes, upgradeTolerance: isUpgrade ? UPGRADE_TOLERANCE : undefined };
}

/** The check guards the user's files, so it does not fail them for hclg's own rounding. Budgets hold regardless. */
function allowingForUpgrade(limits: Limits): Limits {
  const { tolerance = 0, shrinkTolerance = Infinity } = limits;
  return {
    ...limits,
    tolerance: Math.max(tolerance, UPGRADE_TOLERANCE),
    shrinkTolerance: Math.max(shrinkTolerance, UPGRADE_TOLERANCE),
  };
}

function failureOf({ baseline, current }: Figure, limits: Limits, budget = Infinity): string | undefined {
  const { tolerance = 0, shrinkTolerance = Infinity } = limits;
  if (current !== undefined && current > budget) return `over the budget of ${budget}`;
  if (baseline === undefined || current === undefined) return undefined;
  if (100 * (current - baseline) > tolerance * baseline)
    return tolerance === 0 ? 'grew' : `grew by more than ${tolerance}%`;
  return 100 * (baseline - current) > shrinkTolerance * baseline
    ? `shrank by more than ${shrinkTolerance}%`
    : undefined;
}

function changesBetween(before: Baseline, now: Baseline, report: Report): string[] {
  const inputs = union(now.inputs, before.inputs).filter((role) => now.inputs[role] !== before.inputs[role]);
  const settings = union(now.settings, before.settings).filter(
    (key) => now.settings[key] !== before.settings[key],
  );
  const shown = (value: unknown): string => (value === undefined ? 'the default' : JSON.stringify(value));
  return [
    ...inputs.map((role) => {
      const path = report.inputs.find((input) => input.role === role)?.path;
      return path === undefined
        ? `${role} is not read any more`
        : `${role} ${role in before.inputs ? 'changed' : 'is new'}: ${path}`;
    }),
    ...settings.map(
      (key) => `${key} changed from ${shown(before.settings[key])} to ${shown(now.settings[key])}`,
    ),
  ];
}

function union(a: object, b: object): string[] {
  return [...new Set([...Object.keys(a), ...Object.keys(b)])];
}
