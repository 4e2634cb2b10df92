pub mod environment;
pub mod format;
pub mod glob;
pub mod limits;
pub mod problem;
pub mod variable;
