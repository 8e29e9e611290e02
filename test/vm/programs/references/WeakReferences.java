import java.lang.ref.*;

public class WeakReferences {
    static Object strong = new Object();

    public static void main(String[] args) throws Exception {
        ReferenceQueue<Object> queue = new ReferenceQueue<>();
        WeakReference<Object> weak = new WeakReference<>(strong, queue);
        System.gc();
        System.out.println((weak.get() == strong) + " " + queue.poll());
        strong = null;
        System.gc();
        System.out.println(weak.get() + " " + (queue.remove() == weak));
        PhantomReference<Object> phantom = new PhantomReference<>(new int[10], queue);
        System.gc();
        System.out.println((queue.remove() == phantom) + " " + phantom.refersTo(null));
        SoftReference<Object> soft = new SoftReference<>("literal", queue);
        System.out.println(soft.get() + " " + soft.enqueue() + " " + soft.enqueue() + " " + (queue.poll() == soft) + " " + soft.get());
    }
}
