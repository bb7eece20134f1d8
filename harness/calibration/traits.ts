import { findMethod, METHOD_NAMES } from './catalogue.js';
import type { Method } from './solving/method.js';

/** What is known of a method. A stored calibration may name one that this version does not have. */
export const traitsOf = (method: string): Partial<Method> => (METHOD_NAMES.includes(method) ? findMethod(method) : {});
