//! End-to-end tests: each runs the `emd` binary. One module a topic.

mod advice;
mod analysis;
mod answers;
mod binary_formats;
mod common;
mod decompose;
mod doubts;
mod forecasting;
mod formats;
mod instruments;
mod interpolate;
mod manual;
mod many_files;
mod misreads;
mod nothing_lost;
mod output_files;
mod plots;
mod releases;
mod shapes;
mod stream;
mod text_files;
mod time_columns;
mod trends_and_bands;
mod usage;
mod workbooks_and_variables;
mod yearbooks;
