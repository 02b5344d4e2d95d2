+++
once = true
+++
//! This file is yours: it is written once and never replaced.

use crate::Client;

impl Client {
    // Add your own methods here.
}
