//! The tests of the `Q` command: the cases under `cases/`, the examples in the
//! documentation, and plain functions.
//!
//! They are one program, since each test program links the whole engine.

#![allow(clippy::disallowed_methods, reason = "tests run programs and read files")]

mod command;
mod hosts;
mod reference;
mod support;
mod terminal;

use std::path::Path;
use std::process::ExitCode;

use libtest_mimic::{Arguments, Trial};
use support::{case_file, cases, examples};

/// Makes a test of each function, named by its path. A function fails by panicking.
macro_rules! functions {
    ($($function:path),* $(,)?) => {
        vec![$(Trial::test(stringify!($function), || {
            $function();
            Ok(())
        })),*]
    };
}

fn main() -> ExitCode {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let mut tests = functions![
        command::the_tour_runs,
        command::the_example_scripts_run,
        command::options_act_from_left_to_right,
        command::wrong_usage_is_status_2,
        command::each_limit_names_itself,
        command::each_piped_statement_has_a_fresh_budget,
        command::check_runs_nothing,
        command::check_takes_many_files,
        command::check_parses_q_as_far_as_it_can,
        command::the_command_describes_itself,
        command::every_piped_prompt_gives_help,
        command::an_error_gives_its_place_in_every_dialect,
        command::a_kdb_error_starts_with_its_name,
        command::exec_replaces_the_process,
        command::a_limit_ends_a_program_and_its_children,
        command::a_binary_module_is_loaded,
        command::pipelines_run_in_constant_space,
        hosts::the_small_hosts_run,
        hosts::the_rules_service_judges_its_orders,
        hosts::the_rules_service_reloads_and_outlasts_bad_rules,
        reference::the_pages_are_current,
        terminal::entries_are_edited_and_recalled,
        terminal::an_entry_may_have_several_lines,
        terminal::names_programs_and_paths_are_completed,
        terminal::source_is_coloured,
        terminal::an_interrupt_keeps_the_definitions,
        terminal::every_dialect_has_the_editor,
        terminal::kdb_has_its_own_prompt,
        terminal::the_small_dialects_have_their_prompts,
        terminal::a_job_is_stopped_and_resumed,
        terminal::a_job_has_the_terminal,
        terminal::a_plain_terminal_has_job_control_too,
        case_file::sections_are_read,
        case_file::a_malformed_file_is_refused,
        case_file::rewriting_changes_only_the_output,
        examples::a_transcript_is_split_into_input_and_output,
    ];
    tests.extend(cases::tests(&root.join("tests/cases")));
    tests.extend(examples::tests(root));
    libtest_mimic::run(&Arguments::from_args(), tests).exit_code()
}
