//! A browser viewer for Aird runs: one page, served on loopback from inside the program.
//!
//! An inner crate: only what `aird` re-exports from it stays the same between releases.
//!
//! ```no_run
//! let viewer = aird_view::Viewer::bind(0)?;
//! viewer.catalog().add_run("run.aird").finish(aird_reader::Run::open("run.aird"));
//! println!("{}", viewer.url());
//! viewer.serve()?;
//! # Ok::<(), aird_format::Error>(())
//! ```

mod api;
mod assets;
mod catalog;
mod guard;
mod label;
mod library;
mod open_run;
mod packet;
mod server;

use std::net::{Ipv4Addr, SocketAddr, TcpListener};

use aird_format::{Error, Result};

pub use catalog::{Catalog, Pending};
pub use library::{Assay, Fragment};

/// A server that holds its port but does not answer until [`Viewer::serve`].
pub struct Viewer {
    listener: TcpListener,
    address: SocketAddr,
    catalog: Catalog,
}

impl Viewer {
    /// Takes a port on 127.0.0.1; 0 picks a free one.
    pub fn bind(port: u16) -> Result<Self> {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, port))
            .map_err(|error| Error::from(error).at(format!("cannot listen on port {port}")))?;
        Ok(Self {
            address: listener.local_addr()?,
            listener,
            catalog: Catalog::default(),
        })
    }

    /// The page's address.
    pub fn url(&self) -> String {
        format!("http://{}/", self.address)
    }

    /// What the page shows. Inputs may go on loading while it is served.
    pub fn catalog(&self) -> &Catalog {
        &self.catalog
    }

    /// Asks the desktop to open the page, without waiting for the browser.
    pub fn open_browser(&self) -> Result<()> {
        Ok(open::that_detached(self.url())?)
    }

    /// Answers requests until the process ends.
    pub fn serve(self) -> Result<()> {
        server::serve(self.listener, self.catalog)
    }
}
