// The package's mathematics, as docs/library.md describes it. Every name here is kept for good.
export { InputError } from './base/errors.js';

export type { Complex } from './rf/complex.js';
export type { Trace } from './rf/trace.js';
export { entryAt, entryTrace, networkFrom, type Network } from './rf/network.js';
export { readNetwork } from './files/read.js';
export { writeNetwork } from './files/write.js';
export { formatTouchstone, parseNetwork } from './rf/formats/index.js';
export { interpolate } from './rf/interpolate.js';
export { fromParameters, toParameters } from './rf/parameters.js';
export { renormalise } from './rf/renormalise.js';
export { gateTrace } from './rf/time/gate.js';
export { timeResponse } from './rf/time/response.js';

export type { Kit } from './kit/kit.js';
export { loadKit } from './sequence/kit-file.js';
export { loadRecipe } from './sequence/recipe-file.js';
export { standardNetwork } from './calibration/standards.js';

export type { Calibration, CalibrationRequest, PlaneChange } from './calibration/calibration.js';
export { solveCalibration } from './calibration/solve.js';
export { solveRecipe } from './calibration/recipe.js';
export { correctMeasured as correct, unmeasuredIn } from './calibration/correct.js';
export { formatCalibration, parseCalibration } from './calibration/stored.js';
export { deembed, deembedByThru } from './calibration/planes/deembed.js';
export { solvedFixture } from './calibration/planes/fixture.js';
export { movePlane } from './calibration/planes/move.js';
export { statedResiduals } from './calibration/planes/residuals.js';
export { compareCalibrations } from './calibration/quality/compare.js';
export type { UncertaintyBudget } from './calibration/budget/budget.js';
export { solveBudget, withVerification } from './calibration/budget/estimate.js';
export { spreadOf } from './calibration/budget/spread.js';
export { formatBudget, parseBudget } from './calibration/budget/stored.js';
export type { Contribution, Gradient, Spread } from './rf/spread.js';
export { statisticalUncertainty, type QuantityUncertainty } from './checks/statistical.js';
export { uncertaintyOf, type Residuals } from './calibration/quality/uncertainty.js';
