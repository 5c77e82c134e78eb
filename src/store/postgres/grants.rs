//! Takes back the rights that a host gives its web visitors on every new table, as Supabase does for its REST API.
//!
//! It runs at every start, since restoring a dump grants them again. Row security would not do: it would also shut out
//! a service role that does not own the tables, and that role's `pg_dump`.

use sqlx::{AssertSqlSafe, Executor, PgConnection, Row};

use crate::store::{Result, StoreError};

/// The rights of visitors on the tables named in `$1`, and on their sequences.
const OPENINGS: &str = "
    WITH tables AS (SELECT to_regclass(name)::oid AS oid FROM unnest($1::text[]) name),
    relations AS (
        SELECT oid FROM tables
        UNION SELECT objid FROM pg_depend
        WHERE classid = 'pg_class'::regclass AND refclassid = classid AND refobjid IN (SELECT oid FROM tables))
    SELECT DISTINCT relation.oid::regclass::text AS relation,
        coalesce(quote_ident(holder.rolname), 'PUBLIC') AS visitor,
        pg_has_role(relation.relowner, 'USAGE') AS may_revoke
    FROM relations JOIN pg_class relation USING (oid)
    CROSS JOIN aclexplode(relation.relacl) given
    LEFT JOIN pg_roles holder ON holder.oid = given.grantee
    WHERE given.grantee <> relation.relowner AND (
        -- Everybody.
        holder.oid IS NULL
        -- The visitors of Supabase and Neon.
        OR holder.rolname IN ('anon', 'anonymous', 'authenticated')
        -- Any other role that gets new tables by default, unless somebody logs in with its rights, as a service does.
        OR holder.oid IN (SELECT (aclexplode(defaclacl)).grantee FROM pg_default_acl)
            AND NOT EXISTS (
                SELECT FROM pg_roles member
                WHERE member.rolcanlogin AND pg_has_role(member.oid, holder.oid, 'USAGE')
                    AND (member.oid = holder.oid OR NOT pg_has_role(member.oid, relation.relowner, 'USAGE'))))
    ORDER BY relation, visitor";

/// Both names are quoted by the server.
struct Opening {
    relation: String,
    visitor: String,
    may_revoke: bool,
}

/// Fails if a table stays open. Other tables of the schema are left as they are.
pub async fn shut_out_visitors(connection: &mut PgConnection, tables: &[&str]) -> Result<()> {
    for Opening { relation, visitor, may_revoke } in openings(connection, tables).await? {
        if may_revoke {
            connection.execute(AssertSqlSafe(format!("REVOKE ALL ON {relation} FROM {visitor} CASCADE"))).await?;
        }
    }
    match openings(connection, tables).await?.first() {
        None => Ok(()),
        Some(Opening { relation, visitor, .. }) => Err(StoreError::Broken(format!(
            "{visitor} has rights on {relation} that this role cannot take back. Run `dispatch-recovery migrate` as \
             the tables' owner, or revoke them as the role that granted them"
        ))),
    }
}

async fn openings(connection: &mut PgConnection, tables: &[&str]) -> Result<Vec<Opening>> {
    let rows = sqlx::query(OPENINGS).bind(tables).fetch_all(connection).await?;
    let read = |row: &sqlx::postgres::PgRow| {
        Ok(Opening {
            relation: row.try_get("relation")?,
            visitor: row.try_get("visitor")?,
            may_revoke: row.try_get("may_revoke")?,
        })
    };
    rows.iter().map(read).collect()
}
