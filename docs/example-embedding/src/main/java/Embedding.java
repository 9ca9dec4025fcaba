import dev.shredmesh.forkgraph.batch.BatchPrefix;
import dev.shredmesh.forkgraph.plugin.BlockEnd;
import dev.shredmesh.forkgraph.plugin.Plugin;
import dev.shredmesh.node.embed.EmbeddedNode;
import dev.shredmesh.wire.entry.TransactionView;

/** Runs a node with the SOF_* settings of the environment, and prints each transaction as soon as its bytes have come. */
public final class Embedding implements Plugin {
    public static void main(String[] args) {
        try (EmbeddedNode node = EmbeddedNode.builder()
                .setAll(System.getenv())
                .plugin("printer", new Embedding())
                .start()) {
            System.out.println("listening on port " + node.feedAddresses().get(0).getPort());
            node.end().join().ifPresent(Throwable::printStackTrace);
        }
    }

    @Override
    public void onEarlyTransaction(BatchPrefix batch, int index, TransactionView transaction) {
        System.out.println("transaction " + batch.slot() + " " + transaction);
    }

    @Override
    public void onBlockEnd(BlockEnd end) {
        System.out.println("block " + end.slot() + " " + end.outcome());
    }
}
