using System.Text.Json;

namespace Twinwire.Protocol;

internal static class ReaderOptions
{
    /// <summary>The reader does not recurse, so depth is checked where the fault can be named.</summary>
    public static readonly JsonReaderOptions AnyDepth = new() { MaxDepth = int.MaxValue };
}
