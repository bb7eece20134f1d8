import * as z from 'zod';
import { formatLocation, type SourceLocation } from '../base/errors.js';
import type { SettingInForce, Step } from '../sequence/plan.js';
import type { Field } from '../sequence/yaml/field.js';
import { all, attempt, each, Reported } from '../sequence/yaml/reading.js';
import { keys } from '../sequence/yaml/values.js';
import type { PlanningContext } from '../steps/common/planning.js';
import { STEP_TYPES } from '../steps/index.js';
import type { headingKeys, Section } from '../steps/step-type.js';

const TYPE_NAMES = Object.keys(STEP_TYPES);

export const stepsSchema = (help: string): z.ZodType<Record<string, unknown>[]> => {
  const shape = Object.fromEntries(TYPE_NAMES.map((name) => [name, STEP_TYPES[name].schema.optional()]));
  return z.array(keys('A step.', shape)).describe(help);
};

type StepsField = Field<Record<string, unknown>[] | undefined>;
type Heading = Field<z.output<z.ZodObject<typeof headingKeys>>>;

/** Plans the steps of one sequence in order, and gives each a name of its own. */
export class StepPlanner {
  private readonly names = new Map<string, SourceLocation>();
  private readonly settings = new Map<string, SettingInForce>();
  private readonly repeats = new Map<string, number>();

  constructor(private readonly context: PlanningContext) {}

  plan(field: StepsField, section: Section): Step[] {
    this.context.section = section;
    return each(field.items(), (item) => {
      const step = this.planStep(bodyOf(item), section);
      this.context.earlier.push(step);
      return step;
    });
  }

  private planStep(body: Field<unknown>, section: Section): Step {
    const { label } = body.place;
    const type = STEP_TYPES[label];
    if (!type.sections.includes(section)) body.complain(...misplaced(label, type.sections, section));
    const heading = body.kind === 'map' ? (body as Heading) : undefined;
    const { planned, name, tags } = all({
      planned: () => type.plan(body, this.context),
      name: () => heading?.get('name').optional && this.claim(heading.get('name').value!, heading.get('name')),
      tags: () => each(heading?.get('tags').items() ?? [], (tag) => tag.value),
    });
    // A calibration keeps its name, since later steps call it by that.
    const fallback = (): string =>
      this.context.defines(planned.name) ? this.claim(planned.name, body) : this.freeName(planned.name, body.at);
    const step = { ...planned, name: name ?? fallback(), tags, at: body.place.keyAt };
    const setting = type.sets?.(step);
    if (setting) this.settings.set(setting.of, { ...setting, step: step.name });
    return type.ignoresSettings ? step : { ...step, settings: [...this.settings.values()] };
  }

  private claim(name: string, field: Field<unknown>): string {
    const earlier = this.names.get(name);
    if (earlier) {
      field.refuse(
        `"${name}" is already the name of the step at ${formatLocation(earlier)}.`,
        'Give each a name of its own.',
      );
    }
    this.names.set(name, field.at);
    return name;
  }

  private freeName(wanted: string, at: SourceLocation): string {
    let count = this.repeats.get(wanted) ?? 1;
    const numbered = (): string => (count === 1 ? wanted : `${wanted} ${count}`);
    while (this.names.has(numbered())) count++;
    this.repeats.set(wanted, count);
    this.names.set(numbered(), at);
    return numbered();
  }
}

function misplaced(label: string, fit: readonly Section[], section: Section): [cause: string, remedy: string] {
  if (section === 'fixture' && fit.includes('unit')) {
    return [`A ${label} step needs a transistor, and these units are fixtures.`, 'Remove it, or remove "unit_type".'];
  }
  const otherwise = section === 'unit' && fit.includes('fixture') ? ' To test fixtures, add "unit_type: fixture".' : '';
  const cause = `A ${label} step cannot stand under "${section === 'setup' ? section : 'unit'}".`;
  return [cause, `Move it under "${fit[0]}".${otherwise}`];
}

/** Whether a list of steps has a limit to judge. One that cannot be read gets the benefit of the doubt. */
export function hasCheck(field: StepsField): boolean {
  const judges = (item: Field<Record<string, unknown>>): boolean => {
    const body = bodyOf(item);
    return STEP_TYPES[body.place.label].judges(body);
  };
  return attempt(() => field.items().some(judges)) ?? true;
}

function bodyOf(item: Field<Record<string, unknown>>): Field<unknown> {
  const { node } = item.place;
  if (node?.kind !== 'map') throw new Reported();
  const [body, second] = [...node.entries.keys()].filter((key) => TYPE_NAMES.includes(key)).map((key) => item.get(key));
  second?.refuse('Two steps share one entry of the list.', `Put a dash before "${second.place.label}".`);
  if (node.entries.size === 0) item.refuse('The step is empty.', `Choose from: ${TYPE_NAMES.join(', ')}.`);
  if (!body) throw new Reported();
  return body;
}
