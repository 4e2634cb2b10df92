//! Proves to another service who envx is in AWS.

use crate::fetch::Fetcher;
use crate::job::Unread;
use crate::problem::Problem;
use crate::store::Scope;
use crate::store::aws::caller::Caller;
use crate::store::aws::client::endpoint::{STS, Variant};
use crate::store::aws::client::signature;
use crate::store::aws::{Aws, Credentials};
use crate::store::http::{Method, Repeat, Request, Url};
use crate::variable::Value;

impl Aws {
    /// As whom a source in `scope` would read AWS.
    fn own_caller<'a>(
        &'a mut self,
        scope: Scope<'a>,
        fetcher: &mut Fetcher,
    ) -> Result<Caller<'a>, Unread> {
        let mut caller = Caller::of_layers(self, scope, None);
        if caller.profile.is_none() {
            caller.take_nearest_profile(scope, fetcher)?;
        }
        Ok(caller)
    }

    pub fn own_title(&mut self, scope: Scope, fetcher: &mut Fetcher) -> Result<String, Unread> {
        Ok(self.own_caller(scope, fetcher)?.destination(STS).login)
    }

    pub fn own_credentials(
        &mut self,
        scope: Scope,
        fetcher: &mut Fetcher,
    ) -> Result<Credentials, Unread> {
        let mut caller = self.own_caller(scope, fetcher)?;
        if let Some(login) = caller.login(fetcher)? {
            return Ok(login.credentials);
        }
        let route = caller.route()?;
        self.logins.credentials(&route, fetcher)
    }
}

/// A signed `GetCallerIdentity`, for whoever holds it to send. With no `region`, it is for the
/// global STS.
pub fn identity_request(
    credentials: &Credentials,
    region: Option<&str>,
    header: Option<(&str, &str)>,
) -> Result<Request, Problem> {
    let usual = Variant {
        fips: false,
        dual_stack: false,
    };
    let host = region.map_or("sts.amazonaws.com".into(), |region| STS.host(region, usual));
    let url = Url::parse(&format!("https://{host}/"), "the address for this `region`")?;
    let mut request = Request::new(Method::POST, url, Repeat::Safe).body(
        "application/x-www-form-urlencoded; charset=utf-8",
        Value::new("Action=GetCallerIdentity&Version=2011-06-15"),
    );
    if let Some((name, text)) = header {
        request = request.header(name, text);
    }
    Ok(signature::sign(
        request,
        credentials,
        STS.name,
        region.unwrap_or("us-east-1"),
    ))
}
