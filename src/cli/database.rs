//! The commands that work on the service's database: `migrate`, `tenants` and `keys`. Running instances see their
//! changes at once.

use std::process::ExitCode;
use std::time::Duration;

use clap::{Args, Subcommand};
use serde::Serialize;
use serde_json::{Value, json};

use super::settings::{DatabaseFlags, NetworkFlags};
use crate::model::Error;
use crate::store::tenant::{Change, NewKey, NewTenant, Role};
use crate::store::{Page, PageRequest, Storage, StoreError, to_json};

/// As the service's own default.
const LONGEST_IDLE_TRANSACTION: Duration = Duration::from_secs(10);
const ALL: PageRequest = PageRequest { after: None, limit: u32::MAX, newest_first: false };

#[derive(Args)]
pub struct Migrate {
    /// Also has the database prepare every statement of this release, to show that they fit its schema.
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    database: DatabaseFlags,
}

#[derive(Args)]
pub struct Tenants {
    #[command(subcommand)]
    action: TenantAction,
    #[command(flatten)]
    database: DatabaseFlags,
    #[command(flatten)]
    networks: NetworkFlags,
}

#[derive(Subcommand)]
enum TenantAction {
    /// Makes a tenant, and prints it with its webhooks' secrets.
    Create {
        id: String,
        /// Its `limits` and `webhooks`, as the API takes them.
        #[arg(value_name = "JSON", default_value = "{}")]
        settings: String,
    },
    /// Prints each tenant as a line of JSON.
    List,
    /// Changes a tenant's limits or webhooks.
    Change {
        id: String,
        /// As `PATCH /v1/tenants/{id}` takes it.
        #[arg(value_name = "JSON")]
        change: String,
    },
    /// Deletes a tenant with all of its data.
    Delete { id: String },
}

#[derive(Args)]
pub struct Keys {
    #[command(subcommand)]
    action: KeyAction,
    #[command(flatten)]
    database: DatabaseFlags,
}

#[derive(Subcommand)]
enum KeyAction {
    /// Makes a key for a tenant, and prints it. It is never shown again.
    Create {
        tenant: String,
        #[arg(long)]
        role: Role,
        /// What it is for.
        #[arg(long)]
        name: Option<String>,
    },
    /// Prints each of a tenant's keys as a line of JSON, without the key itself.
    List { tenant: String },
    /// Revokes the key with this id.
    Revoke { tenant: String, id: String },
}

impl Migrate {
    pub fn run(&self) -> ExitCode {
        on_database(&self.database, async |storage| {
            if self.check {
                println!("All {} statements fit the schema.", storage.check_statements().await?);
            }
            println!("The database is up to date.");
            Ok(())
        })
    }
}

impl Tenants {
    pub fn run(&self) -> ExitCode {
        on_database(&self.database, async |storage| {
            let guard = self.networks.guard().map_err(Error::Malformed)?;
            match &self.action {
                TenantAction::Create { id, settings } => {
                    let mut new = NewTenant::from_json(json!({"id": id}).to_string().as_bytes())?;
                    new.settings = Change::from_json(settings.as_bytes())?;
                    new.settings.check_webhooks(&guard).await?;
                    print(&storage.create_tenant(&new).await?);
                }
                TenantAction::List => print_all(storage.tenants(ALL).await?),
                TenantAction::Change { id, change } => {
                    let change = Change::from_json(change.as_bytes())?;
                    change.check_webhooks(&guard).await?;
                    print(&storage.change_tenant(id.clone(), change).await?);
                }
                TenantAction::Delete { id } => drop(storage.delete_tenant(id).await?),
            }
            Ok(())
        })
    }
}

impl Keys {
    pub fn run(&self) -> ExitCode {
        on_database(&self.database, async |storage| {
            match &self.action {
                KeyAction::Create { tenant, role, name } => {
                    let request: Value = json!({"role": role, "name": name});
                    print(&storage.create_key(tenant, &NewKey::from_json(request.to_string().as_bytes())?).await?);
                }
                KeyAction::List { tenant } => print_all(storage.keys(tenant, ALL).await?),
                KeyAction::Revoke { tenant, id } => storage.revoke_key(tenant, id).await?,
            }
            Ok(())
        })
    }
}

/// Opens the database, which brings its schema up to date.
fn on_database(flags: &DatabaseFlags, work: impl AsyncFnOnce(&Storage) -> Result<(), StoreError>) -> ExitCode {
    const INPUT_REFUSED: u8 = 3;
    let runtime = tokio::runtime::Runtime::new().map_err(|error| StoreError::Broken(error.to_string()));
    let outcome = runtime.and_then(|runtime| {
        runtime.block_on(async {
            let storage = Storage::open(&flags.settings(1, LONGEST_IDLE_TRANSACTION, false)).await?;
            let outcome = work(&storage).await;
            storage.close().await;
            outcome
        })
    });
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    eprintln!("error: {error}");
    match error {
        StoreError::Broken(_) | StoreError::Unavailable(_) => ExitCode::FAILURE,
        _ => ExitCode::from(INPUT_REFUSED),
    }
}

fn print(value: &impl Serialize) {
    println!("{}", to_json(value));
}

fn print_all(page: Page<impl Serialize>) {
    page.items.iter().for_each(print);
}
