using System.Reflection;

namespace Twinwire.Validation;

/// <summary>One value of a request that has a validator.</summary>
/// <param name="Parameter">The handler's parameter.</param>
/// <param name="Property">The member of an <c>[AsParameters]</c> object that holds the value; null for the argument.</param>
/// <param name="Check">What to run on the value.</param>
/// <param name="Names">What the sender calls its parts.</param>
internal sealed record ValidatedInput(ParameterInfo Parameter, PropertyInfo? Property, ValueCheck Check, FieldNames Names)
{
    public Task ValidateAsync(object? argument, HttpContext context, FieldErrors errors)
    {
        var value = argument is null || Property is null ? argument : Property.GetValue(argument);
        return value is null ? Task.CompletedTask : Check.RunAsync(value, Names.Root, Names, context, errors);
    }
}
