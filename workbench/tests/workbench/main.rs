//! The workbench through its public interface and its command line.

mod aggregation;
mod campaigns;
mod commands;
mod confluence;
mod conveniences;
mod corpus;
mod evidence;
mod faulty_subjects;
mod hunts;
mod inputs;
mod limits;
mod manual;
mod narrowing;
mod other_engines;
mod prolog;
mod repl;
mod report;
mod rule_sets;
mod shards;
mod shell;
mod strata;
mod termination;
mod testing;
mod trust;
mod verify;
mod why;
