#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| q_fuzz::read(q_lang::Sq, bytes));
