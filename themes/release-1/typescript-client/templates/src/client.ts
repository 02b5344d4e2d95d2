+++
once = true
+++
// This file is yours: it is written once and never replaced.

import { Operations } from "./operations.js";

/** The client. Add your own methods here. */
export class Client extends Operations {}
