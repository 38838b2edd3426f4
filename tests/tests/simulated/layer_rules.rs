//! Checks that the test layer, and the validation layer above it, catch the faults that other tests rely on them for.

use crate::layer::*;
use ash::vk;

/// A device with protected memory and a protected queue. It is never destroyed.
unsafe fn protected_device(entry: &ash::Entry) -> ash::Device {
    let application = vk::ApplicationInfo::default().api_version(vk::API_VERSION_1_1);
    let flags = vk::DeviceQueueCreateFlags::PROTECTED;
    let queues = [vk::DeviceQueueCreateInfo::default().flags(flags).queue_priorities(&[1.0])];
    let mut feature = vk::PhysicalDeviceProtectedMemoryFeatures::default().protected_memory(true);
    let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues).push_next(&mut feature);
    // SAFETY: the instance is live, and the create infos borrow what they point to.
    unsafe {
        let instance = entry
            .create_instance(&vk::InstanceCreateInfo::default().application_info(&application), None)
            .unwrap();
        instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None).unwrap()
    }
}

/// Tries to map protected memory, and records a copy out of it.
fn leak_protected_memory() {
    // SAFETY: the commands are recorded with live objects and never submitted.
    unsafe {
        let device = protected_device(&std::mem::ManuallyDrop::new(ash::Entry::load().unwrap()));
        let buffer = |flags, memory_type| {
            let usage = vk::BufferUsageFlags::TRANSFER_SRC | vk::BufferUsageFlags::TRANSFER_DST;
            let buffer = device
                .create_buffer(&vk::BufferCreateInfo::default().flags(flags).size(64).usage(usage), None);
            let info = vk::MemoryAllocateInfo::default().allocation_size(4096).memory_type_index(memory_type);
            let memory = device.allocate_memory(&info, None).unwrap();
            device.bind_buffer_memory(buffer.unwrap(), memory, 0).unwrap();
            (buffer.unwrap(), memory)
        };
        let (secret, memory) = buffer(vk::BufferCreateFlags::PROTECTED, 1);
        let (open, _) = buffer(vk::BufferCreateFlags::empty(), 0);
        assert!(device.map_memory(memory, 0, 64, vk::MemoryMapFlags::empty()).is_err());
        let pool = device.create_command_pool(&Default::default(), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let commands = device.allocate_command_buffers(&info).unwrap()[0];
        device.begin_command_buffer(commands, &Default::default()).unwrap();
        device.cmd_copy_buffer(commands, secret, open, &[vk::BufferCopy::default().size(64)]);
    }
    assert_eq!(record().live_objects()[&vk::ObjectType::BUFFER], 2);
}

#[test]
fn leaking_protected_memory_fails_the_process() {
    let outcome = simulated("phone").validation(false).exits_with(&[70]).run(leak_protected_memory);
    assert!(outcome.stderr.contains("protected memory must not be mapped"));
    assert!(outcome.stderr.contains("protected pixels must not reach unprotected memory"));
}

#[test]
#[should_panic(expected = "VUID-vkCmdCopyBuffer-commandBuffer-01822")]
fn validation_sees_the_simulated_device() {
    simulated("phone").exits_with(&[0, 70]).run(leak_protected_memory);
}
