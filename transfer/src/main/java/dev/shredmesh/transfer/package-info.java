/**
 * Two subjects: {@code file} moves files, and {@code link} connects peers. Files know links only through the interfaces
 * of the package {@code link} itself, and links know no file.
 */
@NullMarked
package dev.shredmesh.transfer;

import org.jspecify.annotations.NullMarked;
