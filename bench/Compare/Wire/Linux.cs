using System.ComponentModel;
using System.Runtime.InteropServices;

namespace Compare;

/// <summary>The system calls that .NET does not offer.</summary>
internal static partial class Linux
{
    private const int Interrupted = 4;
    private const int AddToPoll = 1;
    private const int Readable = 1;

    /// <summary>The kernel packs <c>epoll_event</c> on x64 alone. Its last eight bytes are the caller's.</summary>
    private static readonly int IntsPerEvent = RuntimeInformation.ProcessArchitecture == Architecture.X64 ? 3 : 4;

    /// <summary>To the nanosecond, where <c>Process.TotalProcessorTime</c> counts in steps of 10 ms.</summary>
    public static TimeSpan CpuTime(int processId)
    {
        Span<long> time = stackalloc long[2];
        Check(clock_getcpuclockid(processId, out var clock) == 0 ? clock_gettime(clock, time) : -1);
        return TimeSpan.FromSeconds(time[0]) + TimeSpan.FromTicks(time[1] / TimeSpan.NanosecondsPerTick);
    }

    public static int CreatePoll() => Check(epoll_create1(0));

    public static void Watch(int poll, nint socket, int tag)
    {
        Span<int> interest = stackalloc int[IntsPerEvent];
        (interest[0], interest[^2]) = (Readable, tag);
        Check(epoll_ctl(poll, AddToPoll, (int)socket, interest));
    }

    /// <summary>Waits for sockets to become readable, and returns their tags in the first part of the scratch space.</summary>
    public static Span<int> Wait(int poll, Span<int> scratch, int milliseconds)
    {
        var count = epoll_wait(poll, scratch, scratch.Length / IntsPerEvent, milliseconds);
        count = count < 0 && Marshal.GetLastPInvokeError() == Interrupted ? 0 : Check(count);
        for (var i = 0; i < count; i++)
        {
            scratch[i] = scratch[((i + 1) * IntsPerEvent) - 2];
        }

        return scratch[..count];
    }

    public static void ClosePoll(int poll) => Check(close(poll));

    private static int Check(int result) => result < 0 ? throw new Win32Exception() : result;

    [LibraryImport("libc", SetLastError = true)]
    private static partial int clock_getcpuclockid(int processId, out int clock);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int clock_gettime(int clock, Span<long> time);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int epoll_create1(int flags);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int epoll_ctl(int poll, int operation, int socket, Span<int> interest);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int epoll_wait(int poll, Span<int> events, int capacity, int milliseconds);

    [LibraryImport("libc", SetLastError = true)]
    private static partial int close(int descriptor);
}
