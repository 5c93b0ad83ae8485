//! What runs: the cycle, and the builtins that statements are compiled to call.

pub mod access;
pub mod arithmetic;
pub mod cycle;
pub mod device;
pub mod events;
pub mod foreign;
pub mod frame;
pub mod library;
pub mod names;
pub mod scanner;
pub mod state;
pub mod transfer;
