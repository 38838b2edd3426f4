<?xml version="1.0" encoding="UTF-8"?>
<!-- The functions that vkegl wraps or calls, of those that are newer than the khronos_api crate's copy of GL's registry. -->
<registry>
    <commands>
        <command>
            <proto>void <name>glBlitFramebufferLayerEXT</name></proto>
            <param>GLint <name>x0</name></param>
            <param>GLint <name>y0</name></param>
            <param>GLint <name>x1</name></param>
            <param>GLint <name>y1</name></param>
            <param>GLint <name>layer</name></param>
            <param>GLint <name>to_x0</name></param>
            <param>GLint <name>to_y0</name></param>
            <param>GLint <name>to_x1</name></param>
            <param>GLint <name>to_y1</name></param>
            <param>GLint <name>to_layer</name></param>
            <param>GLbitfield <name>mask</name></param>
            <param>GLenum <name>filter</name></param>
        </command>
        <command>
            <proto>void <name>glBlitFramebufferLayersEXT</name></proto>
            <param>GLint <name>x0</name></param>
            <param>GLint <name>y0</name></param>
            <param>GLint <name>x1</name></param>
            <param>GLint <name>y1</name></param>
            <param>GLint <name>to_x0</name></param>
            <param>GLint <name>to_y0</name></param>
            <param>GLint <name>to_x1</name></param>
            <param>GLint <name>to_y1</name></param>
            <param>GLbitfield <name>mask</name></param>
            <param>GLenum <name>filter</name></param>
        </command>
        <command>
            <proto>void <name>glDrawMeshTasksEXT</name></proto>
            <param>GLuint <name>x</name></param>
            <param>GLuint <name>y</name></param>
            <param>GLuint <name>z</name></param>
        </command>
        <command>
            <proto>void <name>glDrawMeshTasksIndirectEXT</name></proto>
            <param>GLintptr <name>offset</name></param>
        </command>
        <command>
            <proto>void <name>glFramebufferParameteriMESA</name></proto>
            <param>GLenum <name>target</name></param>
            <param>GLenum <name>name</name></param>
            <param>GLint <name>value</name></param>
        </command>
        <command>
            <proto>void <name>glMultiDrawMeshTasksIndirectEXT</name></proto>
            <param>GLintptr <name>offset</name></param>
            <param>GLsizei <name>count</name></param>
            <param>GLsizei <name>stride</name></param>
        </command>
        <command>
            <proto>void <name>glMultiDrawMeshTasksIndirectCountEXT</name></proto>
            <param>GLintptr <name>offset</name></param>
            <param>GLintptr <name>count_offset</name></param>
            <param>GLsizei <name>most</name></param>
            <param>GLsizei <name>stride</name></param>
        </command>
        <command>
            <proto>void <name>glGetInteger64vEXT</name></proto>
            <param>GLenum <name>name</name></param>
            <param>GLint64 *<name>values</name></param>
            <alias name="glGetInteger64v"/>
        </command>
    </commands>
</registry>
