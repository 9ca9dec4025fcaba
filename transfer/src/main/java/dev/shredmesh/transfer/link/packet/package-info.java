/** The datagrams of the transfer and circuit ports: a version, a type, an id, and a body that the type defines. */
@NullMarked
package dev.shredmesh.transfer.link.packet;

import org.jspecify.annotations.NullMarked;
