//! The choice of a GPU, from what the kernel says and what a user types.

use config_gen::{Gpu, GpuVariables, PreferredGpu, ServerGpu, gpu_preferences};
use proptest::prelude::*;

fn gpus() -> Vec<Gpu> {
    [
        "DRIVER=i915\nPCI_ID=8086:46A6\nPCI_SLOT_NAME=0000:00:02.0\n",
        "DRIVER=nvidia\nPCI_ID=10DE:25A0\nPCI_SLOT_NAME=0000:01:00.0\n",
        "DRIVER=panfrost\nOF_FULLNAME=/soc/gpu@ff9a0000\n",
    ]
    .map(|uevent| Gpu::from_uevent(uevent, "node"))
    .into()
}

fn wanted(server: &ServerGpu, dri_prime: &str) -> Vec<PreferredGpu> {
    let variables = GpuVariables::read(|name| (name == "DRI_PRIME").then(|| dri_prime.to_owned()));
    gpu_preferences(server, &variables, gpus).into_iter().map(|preference| preference.wanted).collect()
}

#[test]
fn each_form_of_dri_prime_names_its_gpu() {
    let cases = [
        (0, "", 0),
        (0, "0", 0),
        (0, "1", 1),
        (0, "1!", 1),
        (0, "2", 2),
        (0, "9", 2),
        (1, "1", 0),
        (0, "10de:25a0", 1),
        (0, "0x10de:0x25a0!", 1),
        (1, "pci-0000_00_02_0", 0),
        (0, "platform-ff9a0000_gpu", 2),
        (1, "1002:73bf", 1),
        (1, "the fast one", 1),
    ];
    let gpus = gpus();
    for (servers, text, chosen) in cases {
        let first = wanted(&ServerGpu::Known(gpus[servers].clone()), text).remove(0);
        assert_eq!(
            first,
            PreferredGpu::Gpu(gpus[chosen].clone()),
            "{text:?} with the server on GPU {servers}"
        );
    }
}

#[test]
fn gpus_are_listed_only_for_dri_prime() {
    let variables = GpuVariables { nvidia_offload: true, ..GpuVariables::default() };
    let gpu_preferences = gpu_preferences(&ServerGpu::Unnamed, &variables, || panic!("the GPUs were listed"));
    assert_eq!(gpu_preferences[0].wanted, PreferredGpu::AnyNvidiaGpu);
}

proptest! {
    #![proptest_config(crate::seeded(512))]

    #[test]
    fn no_value_of_dri_prime_names_a_gpu_that_is_not_there_or_loses_the_fallbacks(
        text in ".*|[0-9]{1,25}!?|(0x)?[0-9a-f]{0,5}:[0-9a-f]{0,5}|pci-0000_0[01]_0[02]_0",
    ) {
        let servers = gpus().remove(0);
        let mut wanted = wanted(&ServerGpu::Known(servers.clone()), &text);
        let fallbacks = wanted.split_off(wanted.len() - 2);
        prop_assert_eq!(fallbacks, [PreferredGpu::Gpu(servers), PreferredGpu::Default]);
        prop_assert!(wanted.iter().all(|named| matches!(named, PreferredGpu::Gpu(gpu) if gpus().contains(gpu))));
    }
}
