//! Checks that the validation layer is active in the tests' processes, and that a message from it fails a test.

use ash::vk;
use vkegl_tests::*;

#[test]
#[should_panic(expected = "WRITE-AFTER-WRITE")]
fn a_synchronisation_hazard_fails_a_test() {
    // SAFETY: the commands are recorded with live objects and never submitted.
    Setup::on(Platform::Headless).run(|| unsafe {
        let entry = ash::Entry::load().unwrap();
        let instance = entry.create_instance(&Default::default(), None).unwrap();
        let queues = [vk::DeviceQueueCreateInfo::default().queue_priorities(&[1.0])];
        let info = vk::DeviceCreateInfo::default().queue_create_infos(&queues);
        let device =
            instance.create_device(instance.enumerate_physical_devices().unwrap()[0], &info, None).unwrap();
        let info = vk::BufferCreateInfo::default().size(64).usage(vk::BufferUsageFlags::TRANSFER_DST);
        let buffer = device.create_buffer(&info, None).unwrap();
        let memory = device.allocate_memory(&vk::MemoryAllocateInfo::default().allocation_size(4096), None);
        device.bind_buffer_memory(buffer, memory.unwrap(), 0).unwrap();
        let pool = device.create_command_pool(&Default::default(), None).unwrap();
        let info = vk::CommandBufferAllocateInfo::default().command_pool(pool).command_buffer_count(1);
        let commands = device.allocate_command_buffers(&info).unwrap()[0];
        device.begin_command_buffer(commands, &Default::default()).unwrap();
        device.cmd_fill_buffer(commands, buffer, 0, 64, 1);
        device.cmd_fill_buffer(commands, buffer, 0, 64, 2);
        std::mem::forget(entry);
    });
}
