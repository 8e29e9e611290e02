import java.lang.management.*;
import java.net.*;
import java.security.SecureRandom;
import java.util.*;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.locks.ReentrantLock;

public class MachineQuestions {
  public static void main(String[] args) throws Exception {
    System.out.println(InetAddress.getLoopbackAddress().isLoopbackAddress() + " " + InetAddress.getByName("127.0.0.1"));
    System.out.println(InetAddress.getByName("::1") + " " + new URL("http://127.0.0.1:1/a?b#c").hashCode());
    System.out.println(NetworkInterface.getByInetAddress(InetAddress.getByName("127.0.0.1")).isLoopback());
    System.out.println(ProcessHandle.current().pid() == ManagementFactory.getRuntimeMXBean().getPid());
    System.out.println(ProcessHandle.current().isAlive() + " " + ProcessHandle.current().children().count());
    System.out.println(ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getCommitted() > 0);
    System.out.println(ManagementFactory.getOperatingSystemMXBean().getAvailableProcessors() > 0);
    System.out.println(new SecureRandom().nextLong() != new SecureRandom().nextLong());
    System.out.println(TimeZone.getTimeZone("Asia/Tokyo").getRawOffset());
    deadlock();
  }

  static void deadlock() throws Exception {
    ThreadMXBean threads = ManagementFactory.getThreadMXBean();
    System.out.println(threads.findDeadlockedThreads());
    Object monitor = new Object();
    ReentrantLock lock = new ReentrantLock();
    CountDownLatch held = new CountDownLatch(1);
    start("left", () -> {
      synchronized (monitor) {
        held.countDown();
        while (!lock.isLocked()) Thread.yield();
        lock.lock();
      }
    });
    held.await();
    start("right", () -> {
      lock.lock();
      synchronized (monitor) {
        lock.unlock();
      }
    });
    while (threads.findDeadlockedThreads() == null) Thread.sleep(5);
    System.out.println(threads.findMonitorDeadlockedThreads());
    long[] ids = threads.findDeadlockedThreads();
    Arrays.sort(ids);
    for (ThreadInfo info : threads.getThreadInfo(ids, true, true)) {
      System.out.println(info.getThreadName() + " " + info.getThreadState() + " " + info.getLockOwnerName());
      System.out.println(info.getLockInfo().getClassName() + " " + (info.getStackTrace().length > 0));
      System.out.println(info.getLockedMonitors().length + " " + info.getLockedSynchronizers().length);
    }
    System.out.println(threads.getThreadInfo(987654) + " " + threads.getThreadInfo(ids[0], 1).getStackTrace().length);
    System.out.println(threads.getPeakThreadCount() >= threads.getThreadCount());
  }

  static void start(String name, Runnable body) {
    Thread thread = new Thread(body, name);
    thread.setDaemon(true);
    thread.start();
  }
}
