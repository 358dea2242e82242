using System.Globalization;
using Microsoft.OpenApi;

namespace Twinwire.OpenApi;

/// <summary>What a validation rule says of one value, in a schema's terms. Writing one only ever narrows the schema.</summary>
internal abstract record Constraint
{
    /// <param name="target">The schema to write to.</param>
    /// <param name="type">The value's type, which an overlay does not repeat.</param>
    public abstract void WriteTo(OpenApiSchema target, JsonSchemaType type);

    /// <summary>Its other half, <c>required</c>, belongs to the enclosing object.</summary>
    public sealed record Required : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type) =>
            target.Type = type == default ? target.Type : type & ~JsonSchemaType.Null;
    }

    public sealed record NotEmpty : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type)
        {
            if (type.HasFlag(JsonSchemaType.Array))
            {
                target.MinItems = Math.Max(target.MinItems ?? 0, 1);
            }
            else if (target.Format is null)
            {
                new Length(Least: 1, Most: null).WriteTo(target, type);
            }
        }
    }

    public sealed record Length(int? Least, int? Most) : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type)
        {
            if (type.HasFlag(JsonSchemaType.String))
            {
                target.MinLength = new[] { target.MinLength, Least }.Max();
                target.MaxLength = new[] { target.MaxLength, Most }.Min();
            }
        }
    }

    public sealed record Bound(decimal Value, bool IsUpper, bool IsExclusive) : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type)
        {
            var exclusive = IsUpper ? target.ExclusiveMaximum : target.ExclusiveMinimum;
            var isNumber = (type & (JsonSchemaType.Number | JsonSchemaType.Integer)) != 0;
            if (!isNumber || !Narrows(exclusive ?? (IsUpper ? target.Maximum : target.Minimum)))
            {
                return;
            }

            // Setting an exclusive limit, even to null, makes OpenAPI 3.0 spell out its flag.
            var text = Value.ToString(CultureInfo.InvariantCulture);
            if (IsExclusive || exclusive is not null)
            {
                var limit = IsExclusive ? text : null;
                _ = IsUpper ? target.ExclusiveMaximum = limit : target.ExclusiveMinimum = limit;
            }

            var inclusive = IsExclusive ? null : text;
            _ = IsUpper ? target.Maximum = inclusive : target.Minimum = inclusive;
        }

        private bool Narrows(string? existing) =>
            !decimal.TryParse(existing, NumberStyles.Float, CultureInfo.InvariantCulture, out var old)
            || (Value == old ? IsExclusive : Value < old == IsUpper);
    }

    public sealed record Pattern(string Expression) : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type)
        {
            if ((target.Pattern ??= Expression) != Expression)
            {
                (target.AllOf ??= []).Add(new OpenApiSchema { Pattern = Expression });
            }
        }
    }

    public sealed record Format(string Name) : Constraint
    {
        public override void WriteTo(OpenApiSchema target, JsonSchemaType type) => target.Format ??= Name;
    }
}
