//! Each service's address.

use crate::problem::Problem;
use crate::store::aws::config::Settings;
use crate::store::http::Url;

/// The start of a region's name, its domain, and its domain for IPv6 too.
const PARTITIONS: [(&str, &str, &str); 6] = [
    ("cn-", "amazonaws.com.cn", "api.amazonwebservices.com.cn"),
    ("eusc-", "amazonaws.eu", "api.amazonwebservices.eu"),
    ("us-iso-", "c2s.ic.gov", "api.aws.ic.gov"),
    ("us-isob-", "sc2s.sgov.gov", "api.aws.scloud"),
    ("eu-isoe-", "cloud.adc-e.uk", "api.cloud-aws.adc-e.uk"),
    ("us-isof-", "csp.hci.ic.gov", "api.aws.hci.ic.gov"),
];

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Service {
    /// In its host, in signatures and in `aws`'s commands.
    pub name: &'static str,
    /// In the settings for endpoints.
    id: &'static str,
    /// In the `X-Amz-Target` header.
    pub target: &'static str,
    pub title: &'static str,
}

pub const SSM: Service = Service {
    name: "ssm",
    id: "ssm",
    target: "AmazonSSM",
    title: "Parameter Store",
};
pub const SECRETS_MANAGER: Service = Service {
    name: "secretsmanager",
    id: "secrets_manager",
    target: "secretsmanager",
    title: "Secrets Manager",
};
pub const KMS: Service = Service {
    name: "kms",
    id: "kms",
    target: "TrentService",
    title: "KMS",
};
pub const STS: Service = Service {
    name: "sts",
    id: "sts",
    target: "",
    title: "STS",
};

pub const SSO_PORTAL: Service = Service {
    name: "portal.sso",
    id: "sso",
    target: "",
    title: "SSO",
};
pub const SSO_OIDC: Service = Service {
    name: "oidc",
    id: "sso_oidc",
    target: "",
    title: "SSO",
};

#[derive(Clone, Copy)]
pub struct Variant {
    pub fips: bool,
    pub dual_stack: bool,
}

impl Service {
    pub fn endpoint(self, region: &str, settings: &Settings) -> Result<Url, Problem> {
        // It becomes part of a host's name, and may come from a file.
        if region.is_empty()
            || !region
                .bytes()
                .all(|byte| byte.is_ascii_alphanumeric() || byte == b'-')
        {
            return Err(Problem::new(
                "the AWS region is not a name such as us-east-1",
            ));
        }
        if let Some((origin, address)) = self.configured(settings) {
            return Url::parse(&address, &origin);
        }
        let variant = Variant {
            fips: settings.is_on("use_fips_endpoint"),
            dual_stack: settings.is_on("use_dualstack_endpoint"),
        };
        Url::parse(
            &format!("https://{}", self.host(region, variant)),
            "the service's address",
        )
    }

    /// `None` if it is AWS's own.
    pub fn configured_origin(self, settings: &Settings) -> Option<String> {
        let (setting, address) = self.configured(settings)?;
        Some(Url::parse(&address, &setting).ok()?.origin())
    }

    fn configured(self, settings: &Settings) -> Option<(String, String)> {
        if settings.is_on("ignore_configured_endpoint_urls") {
            return None;
        }
        let variable = |name: String| {
            settings
                .inherited
                .text(&name)
                .map(|address| (name, address))
        };
        let in_services = settings.services.get(&format!("{}.endpoint_url", self.id));
        let in_file = in_services
            .map(String::as_str)
            .or(settings.profile.get("endpoint_url"));
        variable(format!("AWS_ENDPOINT_URL_{}", self.id.to_ascii_uppercase()))
            .or_else(|| variable("AWS_ENDPOINT_URL".into()))
            .or_else(|| Some(("the profile's endpoint_url".into(), in_file?.into())))
    }

    pub fn host(self, region: &str, Variant { fips, dual_stack }: Variant) -> String {
        let partition = PARTITIONS
            .into_iter()
            .find(|(start, ..)| region.starts_with(start));
        let (_, domain, dual_domain) = partition.unwrap_or(("", "amazonaws.com", "api.aws"));
        // In GovCloud, the usual hosts of these are the FIPS ones.
        let is_fips_anyway = region.starts_with("us-gov-")
            && !dual_stack
            && matches!(self, SSM | STS | SSO_PORTAL | SSO_OIDC);
        let suffix = if fips && !is_fips_anyway { "-fips" } else { "" };
        let has_one_domain = self == SECRETS_MANAGER
            && (domain == "amazonaws.com" || domain == "amazonaws.com.cn" && !fips);
        format!(
            "{}{suffix}.{region}.{}",
            self.name,
            if dual_stack && !has_one_domain {
                dual_domain
            } else {
                domain
            }
        )
    }
}

/// The region in `arn:aws:kms:REGION:…`.
pub fn region_in(arn: &str) -> Option<&str> {
    arn.strip_prefix("arn:")?
        .split(':')
        .nth(2)
        .filter(|region| !region.is_empty())
}
