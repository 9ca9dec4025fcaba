/** A blocking JSON-RPC client over several URLs, which keeps their API keys out of its errors. */
@NullMarked
package dev.shredmesh.node.platform.rpc;

import org.jspecify.annotations.NullMarked;
