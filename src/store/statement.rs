//! SQL that can be checked. A query can only be made by [`sql!`], which also lists its statement for [`all`].

use std::sync::{Arc, OnceLock};

use sqlx::any::AnyArguments;
use sqlx::{Any, Arguments, AssertSqlSafe, Encode, SqlSafeStr, SqlStr, Type};

use super::database::Dialect;

/// What each mark in a statement stands for, on Postgres and on SQLite.
const MARKS: [(&str, &str, &str); 5] = [
    (
        "@now",
        "(extract(epoch FROM statement_timestamp()) * 1000)::bigint",
        "CAST(unixepoch('subsec') * 1000 AS INTEGER)",
    ),
    // The rows `key` and `value` of the JSON list of texts in `$1`.
    ("@texts", "json_array_elements_text($1::text::json) WITH ORDINALITY AS texts (value, key)", "json_each($1)"),
    ("@lock", "FOR UPDATE", ""),
    ("@keep", "FOR KEY SHARE", ""),
    ("@skip_locked", "FOR UPDATE SKIP LOCKED", ""),
];

/// Makes a [`Query`] of one or more texts. They may have [`MARKS`], and may name constants in braces. A variable there
/// does not compile, so no user's value can become SQL. `sql!(Postgres only: …)` is for one database.
///
/// Postgres must be able to tell a parameter's type where it first meets it: write `kind = $1 OR $1 IS NULL`.
macro_rules! sql {
    ($dialect:ident only: $($part:literal),+) => {
        $crate::store::statement::sql!(@make Some($crate::store::database::Dialect::$dialect), $($part),+)
    };
    ($($part:literal),+ $(,)?) => {
        $crate::store::statement::sql!(@make None, $($part),+)
    };
    (@make $only:expr, $($part:literal),+) => {{
        use $crate::store::statement::{Listed, Query, Statement};
        static STATEMENT: Statement =
            Statement::new(concat!(file!(), ":", line!()), $only, || [$(format!($part)),+].join(" "));
        inventory::submit!(Listed(&STATEMENT));
        Query::new(&STATEMENT)
    }};
}
pub(super) use sql;

pub struct Statement {
    /// Its file and line.
    pub place: &'static str,
    only: Option<Dialect>,
    template: fn() -> String,
    on_postgres: OnceLock<Arc<str>>,
    on_sqlite: OnceLock<Arc<str>>,
}

pub struct Listed(pub &'static Statement);

inventory::collect!(Listed);

/// Every statement of the program that may run on this kind of database.
pub fn all(dialect: Dialect) -> impl Iterator<Item = &'static Statement> {
    let statements = inventory::iter::<Listed>.into_iter().map(|listed| listed.0);
    statements.filter(move |statement| statement.only.is_none_or(|only| only == dialect))
}

impl Statement {
    pub const fn new(place: &'static str, only: Option<Dialect>, template: fn() -> String) -> Self {
        Self { place, only, template, on_postgres: OnceLock::new(), on_sqlite: OnceLock::new() }
    }

    pub fn text(&self, dialect: Dialect) -> SqlStr {
        let is_postgres = dialect == Dialect::Postgres;
        let fill = |text: String, (mark, on_postgres, on_sqlite): (&str, &str, &str)| {
            text.replace(mark, if is_postgres { on_postgres } else { on_sqlite })
        };
        let kept = if is_postgres { &self.on_postgres } else { &self.on_sqlite };
        let text = kept.get_or_init(|| MARKS.into_iter().fold((self.template)(), fill).into());
        AssertSqlSafe(Arc::clone(text)).into_sql_str()
    }
}

/// A statement with its values.
pub struct Query {
    statement: &'static Statement,
    arguments: AnyArguments,
}

impl Query {
    pub fn new(statement: &'static Statement) -> Self {
        Self { statement, arguments: AnyArguments::default() }
    }

    pub fn bind<'a>(mut self, value: impl Encode<'a, Any> + Type<Any>) -> Self {
        self.arguments.add(value).expect("numbers, texts and bytes can all be bound");
        self
    }

    pub fn into_parts(self, dialect: Dialect) -> (SqlStr, AnyArguments) {
        (self.statement.text(dialect), self.arguments)
    }
}
